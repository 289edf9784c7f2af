"""How often a system is down, given which of its states are.

The up and the down states are summed apart, so that a figure of 1e-9 keeps its digits.
"""

import numpy as np

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.core.errors import CaseError
from maxrel.markov.chain import Chain
from maxrel.markov.inputs import System
from maxrel.markov.long_run.steady_state import first_passage
from maxrel.markov.transient.matrix_exponential import MatrixExponential


def availability_figures(
    system: System, classes: Ints, limit: Floats, at: float | None
) -> tuple[dict[str, float], list[str]]:
    """The figures, and what there is to say of them. ``limit`` is the long run."""
    if system.down is None:
        return {}, []
    chain, down = system.chain, system.down[system.reached]
    reach, mttf = first_passage(chain, classes, set(np.flatnonzero(down).tolist()))
    up_share, down_share = _split(limit, down)
    failing = ~down[chain.source] & down[chain.target]
    frequency = float(limit[chain.source[failing]] @ chain.rate[failing])
    figures = {"availability": up_share, "unavailability": down_share, "mttf": mttf}
    figures["failure_frequency"] = frequency
    stays_down = np.setdiff1d(classes[down], [-1, *classes[~down]]).size > 0
    stays_up = np.setdiff1d(classes[~down], [-1, *classes[down]]).size > 0
    if frequency > 0 and not (stays_down or stays_up):
        figures |= {"mean_up_time": up_share / frequency, "mean_down_time": down_share / frequency}
    remarks = []
    if down[0]:
        remarks.append(f'The start, "{system.names[system.start]}", is down, so mttf is 0. Check start.')
    if not down.any():
        remarks.append("No down state can be reached from the start, so mttf is infinite.")
    elif np.isinf(mttf):
        chance = f"goes down with probability {reach:.4g} only" if reach < 0.9999 else "may never go down"
        remarks.append(f"The system {chance}, so mttf is infinite.")
    if stays_down:
        remarks.append(
            "The system can go down for good, with no way back, and its long run counts that."
            + (" For the PFDavg, set at to the interval between proof tests." if at is None else "")
        )
    if at is not None:
        if (until := _until(chain, down, at)) is None:
            remarks.append(
                f"The figures up to time {at:g} are left out: for so many states, it is too long beside the "
                "fastest rate. Shorten it, or merge the states that are left fastest."
            )
        figures |= until or {}
    return figures, remarks


def _until(chain: Chain, down: Bools, time: float) -> dict[str, float] | None:
    repaired, unrepaired = (_verified(one, time) for one in (chain, chain.absorbed_in(down)))
    if repaired is None or unrepaired is None:
        return None
    return {
        "mean_unavailability": _split(repaired[1], down)[1],
        **dict(zip(("point_availability", "point_unavailability"), _split(repaired[0], down), strict=True)),
        **dict(zip(("reliability", "unreliability"), _split(unrepaired[0], down), strict=True)),
    }


def _verified(chain: Chain, time: float) -> tuple[Floats, Floats] | None:
    """p(t) and its mean. What each state gained must be what flowed in, less what flowed out."""
    found = MatrixExponential(chain).with_mean(time)
    if found is not None:
        now, mean = found
        scale = max(time, 1.0)  # both sides are divided by it, lest they overflow
        inflow = np.bincount(chain.target, mean[chain.source] * chain.rate, chain.size)
        gained = np.eye(1, chain.size)[0] / scale + time / scale * inflow
        lost = now / scale + time / scale * mean * chain.exit_rate
        if not np.all(np.abs(gained - lost) <= 1e-8 * gained + 1e-30 * gained.max()):
            raise CaseError(
                f"The flows up to time {time:g} do not balance, so no figures are given. Check the rates and "
                "at for extreme values; if they are right, please report this input.",
                "failed",
            )
    return found


def _split(probability: Floats, down: Bools) -> tuple[float, float]:
    return min(float(probability[~down].sum()), 1.0), min(float(probability[down].sum()), 1.0)
