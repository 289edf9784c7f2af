"""Whether some assets wear their parts faster than others."""

import numpy as np

from maxrel.core.arrays import Bools, Ints
from maxrel.survival.kaplan_meier import KaplanMeier

_ONE_IN_A_HUNDRED = 2.326


def assets_differ(sample: KaplanMeier, assets: Ints) -> Bools:
    """A score test, at 1%, of whether lives on one asset are more alike than chance allows.

    An interval's residual is its failure (1 or 0) less the cumulative hazard at its length. For each asset,
    U is the sum of the products of its residuals in pairs, and has mean 0 if assets are alike.
    The statistic is Σ U / √Σ U².
    """
    hazard = sample.cumsum(sample.hazard)
    width = int(assets.max(initial=0)) + 1
    keys, asset = np.unique(sample.owner * width + assets[sample.order], return_inverse=True)
    # Equal lengths share one hazard, or their order would pass for a difference between assets.
    tie = np.cumsum((np.diff(sample.age, prepend=0) != 0) | (np.diff(sample.owner, prepend=-1) != 0)) - 1
    residual = sample.failed - (np.bincount(tie, hazard) / np.bincount(tie))[tie]
    pairs = np.bincount(asset, residual) ** 2 - np.bincount(asset, residual**2)
    total, square = (np.bincount(keys // width, part, len(sample.sizes)) for part in (pairs, pairs**2))
    return np.asarray(total > _ONE_IN_A_HUNDRED * np.sqrt(square) + 1e-6)
