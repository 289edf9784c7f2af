"""Where a chain ends up, and how long it takes to reach a state.

The chain starts in state 0, from which every state can be reached.
"""

from decimal import Decimal, localcontext

import numpy as np
from scipy.sparse.csgraph import connected_components

from maxrel.core.arrays import Floats, Ints
from maxrel.markov.chain import Chain
from maxrel.markov.long_run.gth_elimination import WIDE_RANGE, occupation


def closed_classes(chain: Chain) -> Ints:
    """For each state, a number for the class that it never leaves; or -1 if it is transient."""
    label = connected_components(chain.matrix, connection="strong")[1]
    leaky = label[chain.source[label[chain.source] != label[chain.target]]]
    return np.where(np.isin(label, leaky), -1, label)


def steady_state(chain: Chain, classes: Ints) -> Floats:
    """lim p(t): the chance of entering each closed class, spread as that class's stationary distribution."""
    entered = np.eye(1, chain.size)[0]
    if classes[0] < 0:
        entered = _leave(chain, set(np.flatnonzero(classes < 0).tolist()))[0]
    limit: Floats = entered.copy()
    labels, sizes = np.unique(classes[classes >= 0], return_counts=True)
    for label in labels[sizes > 1]:
        members = np.flatnonzero(classes == label)
        limit[members] = entered[members].sum() * _stationary(chain.among(members))
    return limit


def first_passage(chain: Chain, classes: Ints, targets: set[int]) -> tuple[float, float]:
    """The probability of ever reaching a target, and the mean time: infinite unless it is certain."""
    if 0 in targets:
        return 1.0, 0.0
    if not targets:
        return 0.0, np.inf
    before = chain.reached(0, stop=targets)
    trapped = (classes[before] >= 0) & ~np.isin(classes[before], classes[list(targets)])
    entered, time = _leave(chain, set(before[~trapped].tolist()) - targets)
    return (float(entered[list(targets)].sum()), np.inf) if trapped.any() else (1.0, time)


def _leave(chain: Chain, states: set[int]) -> tuple[Floats, float]:
    """The probability that each other state is the first outside ``states``, and the mean time until then."""
    entered = np.zeros(chain.size)
    with localcontext(WIDE_RANGE):
        times = occupation(chain, states, {0: 1.0})
        for source, target, rate in zip(
            chain.source.tolist(), chain.target.tolist(), chain.rate.tolist(), strict=True
        ):
            if source in states and target not in states:
                entered[target] += float(times[source] * Decimal(rate))
        return entered / entered.sum(), float(sum(times.values()))


def _stationary(chain: Chain) -> Floats:
    """π of an irreducible chain: in proportion to the time in each state for a unit of time in state 0."""
    first = chain.source == 0
    entry = dict(zip(chain.target[first].tolist(), chain.rate[first].tolist(), strict=True))
    with localcontext(WIDE_RANGE):
        times = {0: Decimal(1), **occupation(chain, set(range(1, chain.size)), entry)}
        total = sum(times.values())
        return np.array([float(times[state] / total) for state in range(chain.size)])
