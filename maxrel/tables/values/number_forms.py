"""The ways in which one number is written: in groups, with a currency, a unit or a per cent sign."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from maxrel.core.arrays import Bools, Floats
from maxrel.core.schema import Field
from maxrel.core.text import Texts
from maxrel.tables.cells import NOTHING, marks, matches
from maxrel.tables.values.distinct import half_width_words
from maxrel.tables.values.durations import hours_of, takes_durations
from maxrel.tables.values.units import known_unit

_CURRENCY = (
    r"(?:[A-Z]{0,2}\p{Sc}|USD|EUR|GBP|CHF|RUB|UAH|PLN|CZK|SEK|NOK|DKK|JPY|CNY|INR|CAD|AUD"
    r"|kr\.?|zł|Kč|руб\.?|р\.|грн\.?)"
)
_PARTS = (
    rf"^(?P<sign>[-+]?) ?(?P<before>{_CURRENCY})? ?(?P<sign2>-?)"
    rf"(?P<digits>(?:\d[\d.,' ]*\d|\d|[.,]\d+)[.,]?(?:[eE][-+]?\d{{1,4}})?|(?i:inf|infinity))"
    rf" ?(?P<after>%|{_CURRENCY}|\pL+\.?)?$"
)
_PLAINER = (("[−–]", "-"), ("’", "'"), ("∞", "inf"), ("^'", ""), (r"^\((.*)\)$", r"-\1"))
_DASHED_AMOUNT = rf"^{_CURRENCY} ?- ?$|^- ?{_CURRENCY}$"


@dataclass(frozen=True, eq=False)
class Forms:
    """What each of some words can mean as a number."""

    values: dict[str, Floats]
    """With a decimal "point" and with a decimal "comma"; NaN where it is no number."""
    percent: Bools
    """Which words have a per cent sign."""
    nothing: Bools
    """Which words stand for a blank."""
    unit: str | None
    """The unit that every word carries, if one does."""
    durations: Bools
    """Which words are hours and minutes."""

    def evidence(self) -> set[str]:
        """The decimal marks that some word can only have."""
        point, comma = (np.isnan(self.values[mark]) for mark in ("point", "comma"))
        return {mark for mark, only in (("point", comma & ~point), ("comma", point & ~comma)) if only.any()}


def read_forms(words: Texts, field: Field) -> Forms:
    """Read tidy words under both decimal marks."""
    words = half_width_words(words)
    nothing = marks(pc.is_in(pc.utf8_lower(words), pa.array(NOTHING, words.type)))
    nothing = nothing | matches(words, _DASHED_AMOUNT)
    for pattern, replacement in _PLAINER:
        words = pc.replace_substring_regex(words, pattern, replacement)
    sign, before, sign2, digits, after = (
        part.fill_null("") for part in pc.extract_regex(words, _PARTS).flatten()
    )
    signs = pc.binary_join_element_wise(sign, sign2, pa.scalar("", sign.type))
    percent = marks(pc.equal(after, "%"))
    unit, strange = _extras(pc.binary_join_element_wise(before, after, pa.scalar("", sign.type)), nothing)
    if field.kind == "count" or (field.kind == "number" and field.measure):
        strange |= percent
    factor = np.where(strange | matches(signs, ".."), np.nan, np.where(matches(signs, "-"), -1, 1))
    values = {
        mark: factor * _values(digits, point, group, field.kind != "share")
        for mark, point, group in (("point", ".", ","), ("comma", ",", "."))
    }
    hours = hours_of(words) if takes_durations(field) else np.full(len(words), np.nan)
    durations = ~np.isnan(hours)
    for reading in values.values():
        reading[percent] = hundredths(reading[percent])
        reading[durations] = hours[durations]
    return Forms(values, percent, nothing, unit, durations)


def hundredths(values: Floats) -> Floats:
    """Values over 100, by moving the decimal point: 12.3 gives the float 0.123, which division misses."""
    plain = (np.abs(values) > 1e-5) & (np.abs(values) < 1e9) & (values != np.floor(values))
    result = values / 100
    digits = pa.array(values[plain]).cast(pa.string())
    result[plain] = pc.binary_join_element_wise(digits, "e-2", "").cast(pa.float64()).to_numpy()
    return result


def _extras(extras: Texts, nothing: Bools) -> tuple[str | None, Bools]:
    """The unit that all words carry, if one does; and those with any other letters or a second currency."""
    carrying = ~matches(extras, "^%?$")
    if not carrying.any():
        return None, carrying
    first = extras[int(carrying.argmax()) :][:1]
    if matches(first, f"^{_CURRENCY}$")[0]:
        return None, carrying & marks(pc.not_equal(extras, first[0]))
    units = {known_unit(word) for word in extras.filter(~nothing).unique().to_pylist()}
    if len(units) == 1 and not units & {None, "%"}:
        return units.pop(), np.zeros(len(extras), dtype=bool)
    return None, carrying


def _values(digits: Texts, point: str, group: str, may_group: bool) -> Floats:
    """Each word's value with this decimal mark, or NaN where it is not well formed."""
    mark, gap = re.escape(point), re.escape(group)
    groups = "".join(rf"|[1-9]\d{{0,2}}(?:{sign}\d{{3}})+" for sign in (gap, " ", "'"))
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if group == "," else ""
    whole = r"\d+" + (groups + lakhs if may_group else "")
    fraction = rf"(?:{mark}\d*|{mark}(?:\d{{3}} )+\d{{1,3}})?"
    scientific = rf"(?:\d+{mark}?\d*|{mark}\d+)(?:[eE][-+]?\d+)?"
    well_formed = pc.match_substring_regex(
        digits, rf"^(?:(?:{whole}){fraction}|{scientific}|(?i:inf|infinity))$"
    )
    bare = pc.replace_substring(pc.replace_substring_regex(digits, f"[{gap} ']", ""), point, ".")
    values: Floats = pc.if_else(well_formed, bare, None).cast(pa.float64()).to_numpy(zero_copy_only=False)
    return np.where(np.isinf(values) & ~matches(digits, "^[iI]"), np.nan, values)
