"""How often slips in a log by meter get an honest contractor accused, as a Markdown table.

python tests/benchmarks/log_slips.py [LOGS]

Each simulated fleet has 18 trucks with six wheels, watched for 42 months. A truck's use differs from the
others', and from month to month with a CV of 0.4. Every slip is made in the same fleets.
"""

import sys

import numpy as np
import pandas as pd
from fleet import Contract, Fleet
from timing import report

import maxrel

TYRES = Contract((5200, 3600, 2400), (0.8, 0.15, 0.05))
TRUCKS, WHEELS, MONTHS = 18, 6, 42
FIRST = pd.Timestamp("2022-04-01")
UNTIL = FIRST + pd.Timedelta(days=30 * MONTHS)


def trucks(rng, logs, shares=None):
    """Logs without a slip, in order of truck and date."""
    size, fleet = logs * TRUCKS, Fleet(TYRES, shares=shares)
    monthly = 30 * rng.uniform(9, 15, (size, 1)) * rng.gamma(0.4**-2, 0.4**2, (size, MONTHS))
    hours = np.column_stack([np.zeros(size), monthly.cumsum(axis=1)])
    lives = fleet.lives(rng, (size, WHEELS, 15))
    lives[..., 0] = rng.uniform(0, 3600, (size, WHEELS))
    changes = lives.cumsum(axis=2)
    truck, wheel, _ = at = np.nonzero(changes < hours[:, -1, None, None])
    apart = 1e6 * np.arange(size)
    days = np.tile(30 * np.arange(MONTHS + 1), size)
    day = np.interp(changes[at] + apart[truck], (hours + apart[:, None]).ravel(), days)
    log = {
        "contract": truck // TRUCKS,
        "asset": truck,
        "position": wheel,
        "date": FIRST + pd.to_timedelta(np.floor(day), unit="D"),
        "meter": np.floor(changes[at] + rng.uniform(2000, 30_000, size)[truck]),
    }
    return pd.DataFrame(log).sort_values(["asset", "meter"], ignore_index=True)


def _misread(wrong):
    return lambda log, hit, rng: log.assign(meter=log["meter"].mask(hit, wrong(log, rng)))


def _before(log, *keys):
    return log.groupby(list(keys))["meter"].shift().fillna(log["meter"])


def _swapped(log, hit, rng):
    """A new meter goes in at some time before each row that is hit."""
    zero = log["meter"] - rng.random(len(log)) * (log["meter"] - _before(log, "asset"))
    return log.assign(meter=log["meter"] - zero.where(hit).groupby(log["asset"]).ffill().fillna(0).round())


def _with_others(log, hit, rng):
    """Each row that is hit has an inspection beside it, whose reading is blank or a digit out."""
    factor = rng.choice([np.nan, 0.1, 10], hit.sum())
    checks = log[hit].assign(meter=log["meter"][hit] * factor, work_type="inspection")
    return pd.concat([log.assign(work_type="corrective"), checks])


SLIPS = {
    "blank reading": _misread(lambda log, rng: np.nan),
    "a digit added or lost": _misread(
        lambda log, rng: (log["meter"] * rng.choice([0.1, 10], len(log))).round()
    ),
    "wrong thousands": _misread(lambda log, rng: abs(log["meter"] + 1000 * rng.integers(-9, 10, len(log)))),
    "the truck's last reading again": _misread(lambda log, rng: _before(log, "asset")),
    "the wheel's last reading again": _misread(lambda log, rng: _before(log, "asset", "position")),
    "meter swapped": _swapped,
    "meter of four digits": lambda log, hit, rng: log.assign(
        meter=log["meter"].mask(hit.groupby(log["asset"]).transform("any"), log["meter"] % 10_000)
    ),
    "blank date": lambda log, hit, rng: log.assign(date=log["date"].mask(hit)),
    "unknown status": lambda log, hit, rng: log.assign(status=np.where(hit, "Z9", "closed")),
    "row entered twice": lambda log, hit, rng: pd.concat([log, log[hit]]),
    "misread at an inspection": _with_others,
}


def audited(log, slip=None, share=0.0):
    rng = np.random.default_rng(2)
    if slip:
        log = SLIPS[slip](log, pd.Series(rng.random(len(log)) < share), rng)
    return maxrel.audit(TYRES.table(log["contract"].unique()), log, unit="hours", until=UNTIL).summary


def main(logs=1000):
    honest, cheat = (trucks(np.random.default_rng(1), logs, mix) for mix in (None, (0.5, 0.3, 0.2)))
    print(f"The true mean is {Fleet(TYRES).mean:.0f}.\n")
    print("| slip | rows | honest, accused | their mean | 50/30/20, caught | refused |\n" + "|---" * 6 + "|")
    rates = []
    for slip, share in [(None, 0), *((slip, share) for slip in SLIPS for share in (0.05, 0.1))]:
        fair, unfair = audited(honest, slip, share), audited(cheat[cheat["contract"] < 200], slip, share)
        accused, caught = (100 * (summary["verdict"] == "breach").mean() for summary in (fair, unfair))
        mean, refused = fair["observed_mean"].median(), 100 * (fair["status"] != "ok").mean()
        figures = f"{accused:.1f}% | {mean:.0f} | {caught:.0f}% | {refused:.1f}%"
        print(f"| {slip or 'none'} | {share:.0%} | {figures} |", flush=True)
        rates.append(accused / (1 - refused / 100))
    return report("honest contractors accused, of those answered, at worst, %", max(rates), at_most=7)


if __name__ == "__main__":
    sys.exit(not main(*map(int, sys.argv[1:])))
