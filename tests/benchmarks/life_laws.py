"""life-laws against surpyval on the shared life data, and how often a mixture wins on simulated lives."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from life_speed import PEERS

import maxrel

SAMPLES = 400
SIZES = (10, 30, 100)
LIVES = {
    "Weibull, shape 2": lambda rng, n: rng.weibull(2, n),
    "lognormal, σ 0.5": lambda rng, n: rng.lognormal(0, 0.5, n),
    "Weibull, shape 2, rounded up to a tenth of the scale": lambda rng, n: np.ceil(10 * rng.weibull(2, n)),
    "a fifth weak: scale 0.15 and shape 2, against 1 and 5": lambda rng, n: np.where(
        rng.random(n) < 0.2, 0.15 * rng.weibull(2, n), rng.weibull(5, n)
    ),
}


def peer_loglik(law, table):
    table = table.reindex(columns=["time", "upper", "status", "count", "entry"]).fillna({"count": 1})
    code = (
        table["status"]
        .map({"suspended": 1, "left": -1, "interval": 2})
        .fillna(0)
        .to_numpy(dtype=int, copy=True)
    )
    low = table["time"].where(code != -1, table["upper"].fillna(table["time"]))
    code[(code == 2) & (low == 0)], high = -1, table["upper"].fillna(low)
    ages = (
        np.c_[low.where(code != -1, high), high]
        if (code == 2).any()
        else low.where(code != -1, high).to_numpy()
    )
    late = {"tl": table["entry"].fillna(0).to_numpy()} if table["entry"].gt(0).any() else {}
    try:
        return -law.fit(x=ages, c=code, n=table["count"].to_numpy(dtype=int), **late).neg_ll()
    except ValueError:
        return np.nan


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print("| maxrel's log-likelihood less surpyval's |", " | ".join(PEERS), "|")
    for path in sorted((Path(__file__).parents[3] / "shared/data/life").glob("*.csv")):
        ours, table = maxrel.run("life-laws", path).detail.set_index("name")["loglik"], pd.read_csv(path)
        gaps = [
            ours[name] - peer_loglik(law, table) if name in ours else np.nan for name, law in PEERS.items()
        ]
        print(f"| {path.stem} |", " | ".join(f"{gap:.1e}" for gap in gaps), "|", flush=True)
    rng = np.random.default_rng(5)
    print("| the mixture is best / clearly best |", " | ".join(f"{size} failures" for size in SIZES), "|")
    for name, draw in LIVES.items():
        cells = []
        for size in SIZES:
            table = pd.DataFrame(
                {"case": np.arange(SAMPLES * size) // size, "time": draw(rng, SAMPLES * size)}
            )
            summary = maxrel.run("life-laws", table, jobs=1).summary
            won = summary["law"] == "weibull-mixture"
            cells.append(f"{won.mean():.1%} / {(won & summary['rivals'].eq('')).mean():.1%}")
        print(f"| {name} |", " | ".join(cells), "|", flush=True)
