"""How often maxrel.audit calls a breach on simulated logs, as Markdown tables.

python tests/benchmarks/log_fairness.py
    [rail] [wide] [duty] [lives] [looks] [count] [needed] [outside] [drawn]

With no argument it prints all but "drawn", which audits honest fleets whose designs are drawn at random.
"""

import sys
import zlib
from dataclasses import replace

import numpy as np
import pandas as pd
from fleet import RAIL_CARS, Contract, Fleet, dated
from timing import report

import maxrel

LOGS, MANY = 2000, 10_000
LAWS = [
    ("Weibull", 0.15),
    ("Weibull", 0.36),
    ("lognormal", 0.36),
    ("gamma", 0.6),
    ("exponential", 1),
    ("lognormal", 0.5),
]
TWO = Contract((10, 5), (0.7, 0.3))
FAR_APART = Contract((24, 12, 3), (0.5, 0.3, 0.2))
RARE_LONG = Contract((36, 12, 9, 4), (0.1, 0.5, 0.3, 0.1))
FIVE = Contract((20, 16, 12, 8, 4), (0.4, 0.25, 0.2, 0.1, 0.05))

HONEST = [Fleet(law=law, cv=cv) for law, cv in LAWS[:5]]
CHEATS = {
    Fleet(cv=0.15, shares=(0.657, 0.249, 0.094)): 66,
    Fleet(shares=(0.657, 0.249, 0.094)): 31,
    Fleet(shares=(0.5, 0.3, 0.2)): 90,
}
WIDE = [
    Fleet(RAIL_CARS, "Weibull", 0.36, 10, 24),
    Fleet(RAIL_CARS, "exponential", 1, 10, 24),
    Fleet(RAIL_CARS, "exponential", 1, 10, 60),
    Fleet(RAIL_CARS, "lognormal", 0.5, 20, 36, stagger=1),
    Fleet(RAIL_CARS, "Weibull", 0.36, 40, 6),
    Fleet(RAIL_CARS, "gamma", 0.6, 40, 12),
    Fleet(RAIL_CARS, "Weibull", 0.36, 40, 36, stagger=0.5, leaving=0.3),
    Fleet(RAIL_CARS, "lognormal", 0.36, 40, 120),
    Fleet(RAIL_CARS, "lognormal", 0.5, 300, 20),
    Fleet(RAIL_CARS, "exponential", 1, 400, 24, stagger=1),
    Fleet(TWO, "Weibull", 0.15, 10, 30),
    Fleet(TWO, "gamma", 0.6, 100, 17, stagger=0.5),
    Fleet(TWO, "lognormal", 0.36, 400, 12),
    Fleet(FAR_APART, "Weibull", 0.15, 100, 14),
    Fleet(FAR_APART, "exponential", 1, 40, 30),
    Fleet(FAR_APART, "lognormal", 0.36, 40, 72, stagger=0.5),
    Fleet(RARE_LONG, "Weibull", 0.15, 10, 60, stagger=1),
    Fleet(RARE_LONG, "Weibull", 0.15, 400, 18),
    Fleet(RARE_LONG, "gamma", 0.6, 20, 180, stagger=1),
    Fleet(FIVE, "gamma", 0.6, 10, 60),
    Fleet(FIVE, "Weibull", 0.36, 100, 24),
    Fleet(FIVE, "lognormal", 0.36, 400, 34, stagger=0.5),
]
OUTSIDE = [
    Fleet(law="lognormal", cv=0.8),
    Fleet(law="lognormal", cv=0.8, assets=400),
    Fleet(law="Weibull", cv=1.5),
    Fleet(assets=4, window=120, duty_cv=0.3),
]
DUTY = {
    **{Fleet(duty_cv=cv): 8 for cv in (0.1, 0.2, 0.3)},
    **{Fleet(law=law, cv=cv, duty_cv=0.3): 8 for law, cv in (LAWS[0], LAWS[2], LAWS[4])},
    Fleet(assets=10, duty_cv=0.3): 8,
    Fleet(assets=15, window=120, duty_cv=0.15): 8,
    Fleet(assets=200, window=48, duty_cv=0.1): 11,
    Fleet(assets=200, window=48, duty_cv=0.3): 11,
}
NEEDING = [
    Fleet(shares=(0.657, 0.249, 0.094)),
    Fleet(shares=(0.657, 0.249, 0.094), window=14),
    Fleet(shares=(0.5, 0.3, 0.2), assets=10),
    Fleet(shares=(0.5, 0.3, 0.2), law="exponential", cv=1),
    Fleet(shares=(0.657, 0.249, 0.094), law="lognormal", cv=0.5, assets=200, window=14),
    Fleet(Contract((800, 800 / 3), (0.8, 0.2)), cv=0.8, assets=41, window=650, shares=(0.48, 0.52)),
]
GROSS = (0.5, 0.3, 0.2)


def seeded(fleet):
    return np.random.default_rng(zlib.crc32(repr(fleet).encode()))


def audited(fleet, logs, *, bare=False):
    """The summary for simulated logs, which go as dates. A bare log has no ``end`` rows and no ``until``."""
    rng = seeded(fleet)
    parts = []
    for _ in range(logs // 500):
        log = dated(fleet.log(rng, 500))
        log = log[log["event"] != "end"] if bare else log
        parts.append(maxrel.audit(fleet.contract.table(range(500)), log=log, unit="months").summary)
    summary = pd.concat(parts)
    assert (summary["status"] == "ok").all(), summary.loc[summary["status"] != "ok", "message"].iloc[0]
    return summary


def heading(title):
    print(f"\n{title}\n")
    design = "| lives | mix, % | law, CV | assets | months | also "
    print(design + "| breach | too thin | doubted | true, log, naive mean |")
    print("|---" * 10 + "|")


def row(fleet, logs=LOGS, *, bare=False):
    """Print one fleet's line, and return the percentage of logs called a breach."""
    summary = audited(fleet, logs, bare=bare)
    breach = 100 * (summary["verdict"] == "breach").mean()
    marks = {
        f"join over {fleet.stagger * fleet.window:g} months": fleet.stagger,
        f"{fleet.leaving:.0%} leave": fleet.leaving,
        f"duty CV {fleet.duty_cv}": fleet.duty_cv,
        "no stated end": bare,
    }
    cells = [
        "/".join(f"{life:g}" for life in fleet.contract.lives),
        "/".join(f"{100 * share:g}" for share in fleet.shares or fleet.contract.shares),
        f"{fleet.law} {fleet.cv:g}",
        fleet.assets,
        f"{fleet.window:g}",
        ", ".join(mark for mark, applies in marks.items() if applies),
        f"{breach:.1f}%",
        f"{summary['message'].str.contains('to accuse').mean():.0%}",
        f"{summary['message'].str.contains('Look for|double entries').mean():.1%}",
        f"{fleet.mean:.2f}, {summary['observed_mean'].median():.2f}, {summary['naive_mean'].median():.2f}",
    ]
    print("|", " | ".join(map(str, cells)), "|", flush=True)
    return breach


def rail():
    heading("The rail-car contract")
    worst = max(row(fleet, MANY) for fleet in HONEST)
    caught = {fleet: row(fleet, MANY) for fleet in CHEATS}
    met = [report("honest contractors accused at worst, %", worst, at_most=7)]
    for fleet, target in CHEATS.items():
        met.append(report(f"caught at {fleet.shares}, CV {fleet.cv}, %", caught[fleet], at_least=target))
    return all(met)


def wide():
    heading("Other honest fleets")
    rates = [*map(row, WIDE), *(row(fleet, bare=True) for fleet in (Fleet(), *WIDE[:2]))]
    return report("honest contractors accused at worst, %", max(rates), at_most=7)


def duty():
    heading("Honest fleets of unequal duty")
    rates = {fleet: row(fleet, MANY if fleet.assets <= 40 else LOGS) for fleet in DUTY}
    worst = {most: max(rates[fleet] for fleet in DUTY if DUTY[fleet] == most) for most in set(DUTY.values())}
    met = [
        report("honest contractors accused at worst, %", rate, at_most=most) for most, rate in worst.items()
    ]
    return all(met)


def breaches(result):
    """Which contracts of a result are called a breach."""
    assert (result.summary["status"] == "ok").all(), result.summary["message"].iloc[0]
    return (result.summary["verdict"] == "breach").to_numpy()


def lives():
    """Each contract's lives come from its own trial of 20 parts a class."""
    rates = []
    for fleet in Fleet(), Fleet(assets=400), Fleet(shares=GROSS):
        logs = LOGS * 100 // max(fleet.assets, 100)
        rng, table = seeded(fleet), RAIL_CARS.table(range(logs)).drop(columns="life")
        log, reference = fleet.log(rng, logs), fleet.reference(rng, logs)
        allowed, exact = (
            100 * breaches(maxrel.audit(table, log, reference=reference, **more)).mean()
            for more in ({}, {"life_se": 0})
        )
        print(f"from a trial, {fleet.assets} assets, {fleet.shares}: {allowed:.1f}%; as exact, {exact:.1f}%")
        rates.append(allowed)
    met = report("honest contractors accused at worst, %", max(rates[:2]), at_most=7)
    return report("50/30/20 caught, %", rates[2], at_least=50) and met


def looks():
    """An audit every four months for four years. A breach at any of them counts."""
    rates = []
    for fleet in Fleet(window=48), Fleet(window=48, duty_cv=0.2), Fleet(window=48, shares=GROSS):
        log, table = fleet.log(seeded(fleet), LOGS), RAIL_CARS.table(range(LOGS))
        allowed, single = (
            100
            * np.any(
                [breaches(maxrel.audit(table, log, until=4 * k, looks=n)) for k in range(1, 13)], 0
            ).mean()
            for n in (12, 1)
        )
        print(f"12 looks, {fleet.shares}, duty CV {fleet.duty_cv}: {allowed:.1f}%; unallowed, {single:.1f}%")
        rates.append(allowed)
    met = report("honest contractors accused, %", rates[0], at_most=7)
    return report("50/30/20 caught, %", rates[2], at_least=95) and met


def with_parts_opened(table, log, parts=20):
    """The audit before any class is known, and after the first parts that it names have been opened."""
    before = maxrel.audit(table, log.drop(columns="class"))
    rows = before.extra["inspect"].groupby("case").head(parts)["row"].to_numpy(int)
    opened = np.isin(np.arange(len(log)), rows - 2)  # as in a spreadsheet, the first row is the header
    return before, maxrel.audit(table, log.assign(**{"class": log["class"].where(opened)}))


def count():
    rates = []
    for shares in None, (0.875, 0, 0.125), (0.8, 0, 0.2), (0.657, 0.249, 0.094):
        fleet = Fleet(shares=shares)
        results = with_parts_opened(
            RAIL_CARS.table(range(LOGS)), fleet.log(seeded(fleet), LOGS, classes=True)
        )
        before, after = (100 * breaches(result).mean() for result in results)
        either = 100 * np.any([breaches(result) for result in results], axis=0).mean()
        print(f"20 parts opened, {shares}: {after:.1f}%; with none, {before:.1f}%; in either, {either:.1f}%")
        rates.append(after)
    met = report("honest contractors accused, %", rates[0], at_most=7)
    return report("87.5/0/12.5 caught, %", rates[1], at_least=45) and met


def power_at(fleet, mean, replacements, rng, logs=400):
    """The breaches, in per cent, where the true mean is this and the watch lasts for so many replacements."""
    stated, scale = fleet.contract, mean / fleet.mean
    fleet = replace(fleet, contract=Contract(tuple(scale * life for life in stated.lives), stated.shares))
    long = replace(fleet, window=mean * (2 * replacements / fleet.assets + 3)).log(rng, logs)
    times = np.sort(long.loc[(long["event"] == "replaced") & (long["meter"] > 0), "meter"])
    until = times[int(replacements) * logs]
    verdicts = maxrel.audit(stated.table(range(logs)), long, until=until).summary["verdict"]
    return 100 * (verdicts == "breach").mean()


def needed():
    """For the middle of each fleet's inconclusive logs, watch fleets like it for replacements_needed."""
    powers = []
    for fleet in NEEDING:
        rng, table = seeded(fleet), fleet.contract.table(range(200))
        summary = maxrel.audit(table, fleet.log(rng, 200)).summary.query("verdict == 'inconclusive'")
        summary = summary.dropna(subset="replacements_needed").sort_values("replacements_needed")
        pilots = summary.iloc[[int(len(summary) * part) for part in (0.2, 0.35, 0.5, 0.65)]].itertuples()
        found = {p: power_at(fleet, p.observed_mean, p.replacements_needed, rng) for p in pilots}
        cells = [
            f"{p.replacements:.0f} to {p.replacements_needed:.0f}: {rate:.0f}%" for p, rate in found.items()
        ]
        print(f"{fleet.law} {fleet.cv}, {fleet.assets} assets, window {fleet.window}:", "; ".join(cells))
        powers += found.values()
    note = f"from {min(powers):.0f} to {max(powers):.0f}"
    return report("median power, points from 80%", abs(np.median(powers) - 80), at_most=5, note=note)


def outside():
    heading("Honest fleets that break the assumptions")
    for fleet in OUTSIDE:
        row(fleet)
    return True


def drawn_fleet(rng):
    """An honest fleet of 10 to 400 assets, watched for half to four times the longest of 2 to 5 lives."""
    classes = rng.integers(2, 6)
    lives = sorted(rng.choice(np.arange(3, 37), classes, replace=False).tolist(), reverse=True)
    shares = (1 + rng.multinomial(20 - classes, rng.dirichlet(np.ones(classes)))) / 20
    fleet = Fleet(Contract(tuple(lives), tuple(shares.tolist())), *LAWS[rng.integers(len(LAWS))])
    return replace(
        fleet,
        assets=round(10 * 40 ** rng.random()),
        window=round(lives[0] * 0.5 * 8 ** rng.random()),
        stagger=float(rng.choice([0, 0.5, 1])),
    )


def drawn():
    heading("Honest fleets drawn at random")
    rng = np.random.default_rng(1)
    rates = [row(drawn_fleet(rng)) for _ in range(60)]
    return report(
        "honest contractors accused at worst, %", max(rates), at_most=7, note=f"mean {np.mean(rates):.1f}"
    )


if __name__ == "__main__":
    tables = {
        table.__name__: table for table in (rail, wide, duty, lives, looks, count, needed, outside, drawn)
    }
    met = [tables[name]() for name in sys.argv[1:] or list(tables)[:-1]]
    sys.exit(not all(met))
