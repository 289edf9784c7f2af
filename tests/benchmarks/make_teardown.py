"""Write the simulated teardown of examples/: a contract, a cheat who keeps the mean, and a trial."""

from pathlib import Path

import numpy as np
from fleet import RAIL_CARS, Fleet, dated

import maxrel

NAMES = dict(zip(RAIL_CARS.names, ("original", "non-original", "restored"), strict=True))


def main(folder):
    rng, fleet = np.random.default_rng(3), Fleet(shares=(0.85, 0, 0.15))
    contract = RAIL_CARS.table([0]).drop(columns="contract").replace(NAMES).assign(unit="months")
    log = dated(fleet.log(rng, classes=True)).drop(columns="contract").sort_values(["date", "asset"])
    log = log.assign(asset=log["asset"].map("car-{:02}".format), **{"class": log["class"].map(NAMES)})
    opened = maxrel.audit(contract, log.drop(columns="class")).extra["inspect"]["row"][:20]
    log["class"] = log["class"].where(np.isin(np.arange(len(log)), opened - 2))
    trial = fleet.reference(rng).drop(columns="contract").replace(NAMES).round(1)
    contract.to_csv(folder / "teardown.csv", index=False)
    log.to_csv(folder / "teardown-log.csv", index=False)
    trial.assign(asset=trial["asset"].map("rig-{:02}".format)).to_csv(folder / "trial.csv", index=False)


if __name__ == "__main__":
    main(Path(__file__).parents[2] / "examples")
