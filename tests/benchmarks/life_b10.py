"""maxent-life against weibull on B10, with their defaults, on simulated complete samples."""

import numpy as np
import pandas as pd
from scipy import stats

import maxrel

SAMPLES = 300
SIZES = (3, 5, 10, 30)
LAWS = {
    "exponential": stats.expon(),
    "Weibull, shape 2": stats.weibull_min(2),
    "Weibull, shape 8": stats.weibull_min(8),
    "normal, CV 0.15": stats.norm(1, 0.15),
    "lognormal, σ 0.2": stats.lognorm(0.2),
    "lognormal, σ 0.6": stats.lognorm(0.6),
}


def cell(law, size, rng):
    """Each model's mean error, over the samples that both answer; and the winner, at two standard errors."""
    time = law.rvs(SAMPLES * size, random_state=rng)
    table = pd.DataFrame({"case": np.repeat(np.arange(SAMPLES), size), "time": time})
    b10 = {model: maxrel.run(model, table, jobs=1).summary["b10"] for model in ("weibull", "maxent-life")}
    errors = (pd.DataFrame(b10).dropna() / law.ppf(0.1) - 1).abs()
    gap = errors["weibull"] - errors["maxent-life"]
    texts = {model: f"{error:.1%}" for model, error in errors.mean().items()}
    if abs(gap.mean()) > 2 * gap.sem():
        winner = errors.mean().idxmin()
        texts[winner] = f"**{texts[winner]}**"
    refused = 1 - len(errors) / SAMPLES
    return " / ".join(texts.values()) + (f" ({refused:.0%} refused)" if refused >= 0.005 else "")


if __name__ == "__main__":
    rng = np.random.default_rng(5)
    print("| true law (weibull / maxent-life) |", " | ".join(f"{size} failures" for size in SIZES), "|")
    for name, law in LAWS.items():
        print(f"| {name} |", " | ".join(cell(law, size, rng) for size in SIZES), "|", flush=True)
