"""Which rows of a log are about one place: an asset however it is spelt, and a position on it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from maxrel.core.arrays import Bools, Column, Ints
from maxrel.core.cases import Cases
from maxrel.core.text import Texts, texts
from maxrel.history.remarks import on_rows


@dataclass(frozen=True, eq=False)
class Assets:
    place: Ints
    """For each row, a number that it shares with the rows of the same contract, asset and position."""
    caveats: Texts
    faults: dict[int, str]


def find_assets(log: Cases) -> Assets:
    """Names match across letter case and separators. Digits count as typed: 007 is not 7, nor 1-11 11-1."""
    names, positions = log.rows["name"], log.rows["position"]
    asset = paired(log.owner, spelling_codes(names))
    place = paired(asset, spelling_codes(positions))
    blank = positions.codes < 0
    faults: dict[int, str] = {}
    for row in np.flatnonzero(blank & (np.bincount(asset, ~blank)[asset] > 0)).tolist():
        faults.setdefault(
            int(log.owner[row]),
            f"{log.cite(row, 'position')}: this cell is blank, but the asset has positions on other rows. "
            "Give the position, with a row for each if there are several.",
        )
    respelt = _unusual(place, paired(paired(place, names.codes), positions.codes))
    template = "Asset names that differ only in letter case or separators were read as one ({rows}). "
    return Assets(place, on_rows(log, np.flatnonzero(respelt), template), faults)


def paired(first: Ints, second: Ints) -> Ints:
    """A number for each distinct pair, in order of first appearance. The second may be -1."""
    return pd.factorize(first.astype(np.int64) * (int(second.max(initial=0)) + 2) + second + 1)[0]


def spelling_codes(names: Column) -> Ints:
    """A number for each name that is the same for ``Car 404``, ``CAR-404`` and ``car404``; -1 for a blank."""
    words = pc.replace_substring_regex(pc.utf8_lower(texts(names.categories)), r"[\s\pZ\p{Pd}_./\\]+", " ")
    for beside_a_letter in (r"(\D) ", r" (\D)"):
        words = pc.replace_substring_regex(words, beside_a_letter, r"\1")
    codes = pc.utf8_rtrim_whitespace(words).dictionary_encode().indices.to_numpy()
    return np.asarray(np.append(codes, -1)[names.codes])


def _unusual(place: Ints, spelling: Ints) -> Bools:
    """The rows that do not have their place's commonest spelling, or the earliest of its commonest."""
    merit = np.bincount(spelling)[spelling] * (len(place) + 1) - spelling
    best = np.zeros(len(place), dtype=np.int64)
    np.maximum.at(best, place, merit)
    return np.asarray(merit < best[place])
