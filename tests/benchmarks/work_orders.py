"""A simulator of work-order exports. Run as a script, it writes the one in examples/."""

from pathlib import Path

import numpy as np
import pandas as pd
from fleet import RAIL_CARS, Contract, Fleet
from scipy import optimize

MONTH = 365.25 / 12


def with_planned_changes(fleet, rng, logs=1, share=0.2, fixed=False):
    """Logs of meter readings in which this share of the changes is planned.

    The plan is one age for all, or for each part an exponential age, which knows nothing of its life.
    """

    def excess(age):
        events = _logs(fleet, np.random.default_rng(0), 100, age, fixed)["event"]
        return (events == "planned").sum() / (len(events) - 200 * fleet.assets) - share

    return _logs(fleet, rng, logs, optimize.brentq(excess, 0.1, 1000, rtol=1e-3), fixed)


def _logs(fleet, rng, logs, age, fixed):
    size = logs * fleet.assets
    running, now = np.arange(size), np.zeros(size)
    rows = [(running, np.full(size, fleet.window), np.full(size, 2)), (running, now, np.zeros(size, int))]
    while len(running):
        life = fleet.lives(rng, len(running))
        plan = age if fixed else rng.exponential(age, len(running))
        now = now + np.minimum(life, plan)
        seen = now < fleet.window
        running, now = running[seen], now[seen]
        rows.append((running, now, 1 * (plan < life)[seen]))
    asset, meter, event = map(np.concatenate, zip(*rows, strict=True))
    contract, asset = np.divmod(asset, fleet.assets)
    event = pd.Categorical.from_codes(event, ["replaced", "planned", "end"])
    return pd.DataFrame({"contract": contract, "asset": asset, "meter": meter, "event": event})


def export(rng, fleets, start="2023-01-01"):
    """One depot's orders for each component's fleet, with some cancelled and some still open."""
    parts = []
    for component, fleet in fleets.items():
        log = with_planned_changes(fleet, rng).query("event != 'end'")
        done = pd.DataFrame(
            {
                "Equipment": "BUS-" + (log["asset"] + 101).astype(str),
                "Component": component,
                "Work Type": np.where(log["event"] == "planned", "Preventive", "Corrective"),
                "Status": "Closed",
                "day": np.floor(log["meter"] * MONTH),
            }
        )
        extra = done.sample(len(done) // 20, random_state=rng).assign(**{"Work Type": "Corrective"})
        extra["day"] = rng.integers(0, int(fleet.window * MONTH), len(extra))
        parts += [done, extra[1:].assign(Status="Cancelled"), extra[:1].assign(Status="Open", day=np.nan)]
    orders = pd.concat(parts, ignore_index=True).sort_values("day", kind="stable", ignore_index=True)
    orders["Actual Finish"] = pd.Timestamp(start) + pd.to_timedelta(orders.pop("day"), unit="D")
    orders.insert(0, "Work Order", 52_001 + orders.index)
    return orders


def main():
    wipers = Contract((6, 3), (0.9, 0.1))
    fleets = {
        "Brake pad": Fleet(RAIL_CARS, assets=30, window=36, shares=(0.45, 0.25, 0.3)),
        "Wiper": Fleet(wipers, assets=30, window=36, shares=(1, 0)),
    }
    folder = Path(__file__).parents[2] / "examples"
    export(np.random.default_rng(4), fleets).to_csv(folder / "work-orders.csv", index=False)


if __name__ == "__main__":
    main()
