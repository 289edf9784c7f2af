"""How often maxrel.audit calls a breach on simulated logs, as Markdown tables.

python tests/benchmarks/log_fairness.py [rail] [wide] [outside] [drawn]

With no argument it prints the first three. "drawn" audits honest fleets whose designs are drawn at random.
"""

import sys
import zlib
from dataclasses import replace

import numpy as np
import pandas as pd
from fleet import RAIL_CARS, Contract, Fleet, dated
from timing import report

import maxrel

LOGS = 2000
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
    Fleet(cv=0.15, shares=(0.657, 0.249, 0.094)): 60,
    Fleet(shares=(0.657, 0.249, 0.094)): 30,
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
    Fleet(duty_cv=0.1),
    Fleet(duty_cv=0.2),
]


def audited(fleet, *, bare=False):
    """The summary for simulated logs, which go as dates. A bare log has no ``end`` rows and no ``until``."""
    rng = np.random.default_rng(zlib.crc32(repr(fleet).encode()))
    parts = []
    for _ in range(LOGS // 500):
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


def row(fleet, *, bare=False):
    """Print one fleet's line, and return the percentage of logs called a breach."""
    summary = audited(fleet, bare=bare)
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
    worst = max(map(row, HONEST))
    caught = {fleet: row(fleet) for fleet in CHEATS}
    met = [report("honest contractors accused at worst, %", worst, at_most=7)]
    for fleet, target in CHEATS.items():
        met.append(report(f"caught at {fleet.shares}, CV {fleet.cv}, %", caught[fleet], at_least=target))
    return all(met)


def wide():
    heading("Other honest fleets")
    rates = [*map(row, WIDE), *(row(fleet, bare=True) for fleet in (Fleet(), *WIDE[:2]))]
    return report("honest contractors accused at worst, %", max(rates), at_most=7)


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
    tables = {table.__name__: table for table in (rail, wide, outside, drawn)}
    met = [tables[name]() for name in sys.argv[1:] or ["rail", "wide", "outside"]]
    sys.exit(not all(met))
