"""The largest errors of ``markov`` over random stiff chains, against mpmath at 100 digits."""

import sys
from pathlib import Path

import numpy as np
from timing import report

import maxrel

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))
from tests.markov.references import Reference, availability_reference, stiff_chain, table

CHAINS = 200


def errors(seed):
    """Each figure's relative errors over the states. A peak that only we find must be one at 100 digits."""
    transitions, at = stiff_chain(seed), 10 ** np.random.default_rng(seed).uniform(-3, 9)
    reference, detail = Reference(transitions), maxrel.run("markov", table(transitions), at=at).detail
    peaks = reference.highest()
    for state in np.flatnonzero(np.isnan(peaks[:, 1]) & detail["peak_time"].notna()):
        time = detail["peak_time"][state]
        if reference.at(time * (1 - 1e-9), 1)[state] > 0 > reference.at(time * (1 + 1e-9), 1)[state]:
            peaks[state] = reference.at(time)[state], time
    wanted = {
        "peak_probability": peaks[:, 0],
        "peak_time": peaks[:, 1],
        "steady": reference.steady(),
        "probability": reference.at(at),
        "mean_time": [0, *map(reference.mean_time, range(1, reference.size))],
    }
    found = {key: relative(detail[key].to_numpy(), np.array(value, float)) for key, value in wanted.items()}
    down, at, wanted = availability_reference(seed)
    summary = maxrel.run("markov", table(transitions), down=down, at=at).summary
    return found | {key: relative(summary[key].to_numpy(), np.array([wanted[key]])) for key in wanted}


def relative(found, wanted):
    same = np.isclose(found, wanted, rtol=0, atol=1e-60, equal_nan=True)
    return np.nan_to_num(np.abs(found[~same] / wanted[~same] - 1), nan=np.inf).max(initial=0)


if __name__ == "__main__":
    found = [errors(seed) for seed in range(CHAINS)]
    met = [report(f"{key}, relative error", max(e[key] for e in found), at_most=1e-7) for key in found[0]]
    sys.exit(not all(met))
