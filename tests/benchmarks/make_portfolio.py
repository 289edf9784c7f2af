"""Write the simulated portfolio of examples/: its contracts, their log, and alternative terms."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from fleet import Contract, Fleet, dated

SEED = 1
START, UNTIL, MONTHS = "2023-01-01", "2025-12-31", 36
CLASSES = ["original", "non-original", "restored"]
LIMITS = (0.8, 0.15, 0.05)

CONTRACTS = {
    # name: asset prefix, stated lives, price of each class, the fleet as it really is
    "brake-pads": ("car", (12, 8, 4), (90, 55, 25), {"shares": (0.5, 0.3, 0.2)}),
    "wipers": ("bus", (9, 6, 3), (30, 18, 8), {"shares": (0.6, 0.25, 0.15), "assets": 20}),
    "air-filters": ("van", (6, 4, 2), (40, 26, 12), {"shares": (0.94, 0.05, 0.01), "assets": 24, "cv": 0.2}),
    "batteries": (
        "truck",
        (18, 14, 10),
        (210, 150, 90),
        {"contract": Contract((7, 6, 4), LIMITS), "assets": 15},
    ),
    "door-motors": ("tram", (30, 20, 10), (640, 420, 190), {"shares": (0.5, 0.3, 0.2), "assets": 6}),
}
TERMS = [
    ("strict", "original", "90%", ""),
    ("strict", "restored", "", "2%"),
    ("lenient", "original", "50%", ""),
    ("lenient", "restored", "", "25%"),
    ("no-restored", "original", "60%", ""),
    ("no-restored", "non-original", "", "50%"),
    ("no-restored", "restored", "", "0%"),
    ("conflicting", "original", "70%", ""),
    ("conflicting", "non-original", "40%", ""),
]


def contract(name, lives, prices):
    limits = {"min_share": [f"{LIMITS[0]:.0%}", "", ""], "max_share": ["", *(f"{x:.0%}" for x in LIMITS[1:])]}
    return pd.DataFrame(
        {
            "contract": name,
            "class": CLASSES,
            "life": lives,
            **limits,
            "price": prices,
            "unit": "months",
            "until": UNTIL,
        }
    )


def log(rng, name, prefix, lives, truth):
    """One contract's log. Only the assets that leave early keep their ``end`` row."""
    design = {"contract": Contract(lives, LIMITS), "window": MONTHS, "stagger": 0.25, "leaving": 0.1}
    rows = Fleet(**design | truth).log(rng)
    rows = dated(rows[rows["meter"] < MONTHS], START)
    return rows.assign(contract=name, asset=[f"{prefix}-{number + 1:02}" for number in rows["asset"]])


def write(folder):
    rng = np.random.default_rng(SEED)
    contracts = [contract(name, lives, prices) for name, (_, lives, prices, _) in CONTRACTS.items()]
    logs = [log(rng, name, prefix, lives, truth) for name, (prefix, lives, _, truth) in CONTRACTS.items()]
    tables = {
        "portfolio.csv": pd.concat(contracts),
        "portfolio-log.csv": pd.concat(logs).sort_values(["date", "asset", "event"]),
        "portfolio-terms.csv": pd.DataFrame(TERMS, columns=["terms", "class", "min_share", "max_share"]),
    }
    for name, table in tables.items():
        table.to_csv(folder / name, index=False, lineterminator="\n")


if __name__ == "__main__":
    write(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).resolve().parents[2] / "examples")
