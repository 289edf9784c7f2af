"""Columns whose headers name no input, but which may hold one or bear on the answer."""

import re
from collections.abc import Container, Iterator, Mapping
from dataclasses import replace
from difflib import get_close_matches

import numpy as np

from maxrel.core.arrays import Floats, Ints
from maxrel.core.errors import InputError
from maxrel.core.schema import Field
from maxrel.core.shell import quoted
from maxrel.core.text import listed, some
from maxrel.tables.cells import Cells, RawTable
from maxrel.tables.headers import Headers, Match, is_figure
from maxrel.tables.spelling import folded
from maxrel.tables.values.columns import NUMERIC, shown
from maxrel.tables.values.distinct import as_text, distinct
from maxrel.tables.values.labels import NO, YES
from maxrel.tables.values.numbers import figures_in
from maxrel.tables.values.rate_units import is_per, per_what
from maxrel.tables.values.units import known_unit, split_unit

_SAMPLE = 20_000
"""A column is judged by so many rows, spread over the table."""
_LEAVE_OUT = re.compile(
    r"(is|to)?(exclud|ignor|omit|skip|delet|cancel|void|invalid|outlier|duplicate)(ed?|led|ted|ped)?"
)
_KEEP = re.compile(r"(is|to)?(includ|us|keep|valid)(ed?)?(in(analysis|fit))?")
_GROUP = re.compile(
    r"(failure|part|equipment|asset)?"
    r"(mode|component|part|type|kind|group|model|make|batch|site|contract|contractor|supplier|vendor"
    r"|manufacturer|system|project)(name|type)?"
)
"""Headers that divide life data. In another model's table they may only describe the rows."""
_VARIANT = re.compile(r"(scenario|policy|option|variant|alternative|strategy|design)(name|no|id)?")
_PARTY = re.compile(r"(?i)contract|supplier|vendor|carrier|provider|firm|company|site|region|depot")
_LIMITING = re.compile(r"\b(min(imum)?|max(imum)?|cap|limit|floor|ceiling|quota|at (least|most))\b", re.I)
_COUNTING = re.compile(r"^(number|num|no|nr|n)\W+(of\b|fail|unit)|count(?!r|y|er)|quantit|^failures$", re.I)


def with_counts(
    raw: RawTable, used: Mapping[int, Match], headers: Headers, name: str
) -> tuple[RawTable, dict[int, Match]]:
    """The columns used, and one such as ``number`` or ``n`` whose cells can only be counts."""
    for key, field in _missing(used, headers).items():
        found = [at for at, header in enumerate(raw.headers) if at not in used and _is_loose(header, field)]
        found = [at for at in found if _plainly_counts(_figures(raw.columns[at].take(_sample(raw)), field))]
        if used and len(found) == 1:
            note = (
                f"{name}: the column {shown(raw.headers[found[0]])} was read as {field.name}, {field.help}. "
                f"If it is not, add --set {field.name}=1."
            )
            raw, used = replace(raw, notes=(*raw.notes, note)), {**used, found[0]: Match(key, 0)}
    return raw, dict(sorted(used.items()))


def refuse_tallies(raw: RawTable, headers: Headers, name: str) -> None:
    """Refuse opposite yes/no headers, such as Failed and Suspended, above counts or ages."""
    matched = ((at, headers.match(header)) for at, header in enumerate(raw.headers))
    flags = {match.flag[1]: (at, match.key) for at, match in matched if match and match.flag}
    if len(flags) < 2 or not headers.schema.bare:
        return
    places, keys = zip(*flags.values(), strict=True)
    figures = np.concatenate([_figures(raw.columns[at].take(_sample(raw)), Field("")) for at in places])
    if len(set(keys)) == 1 and np.count_nonzero(figures > 1) > len(figures) / 20:
        raise InputError(
            f"{name}: {listed(shown(raw.headers[at]) for at in places)} hold counts or ages, not yes or no. "
            f"Stack them: give each figure a row of its own, with a column {keys[0]} that says "
            f"{listed(flags, 'or')}. Put ages under {headers.schema.bare}, and counts under count."
        )


def doubts(
    raw: RawTable, used: Mapping[int, Match], headers: Headers, filters: Container[int]
) -> tuple[tuple[str, str], ...]:
    """For each unused column that may change the answer: the key of the input that it may be, and a warning.

    ``filters`` are the columns that gave units, or that the user chose rows by and so has seen.
    """
    found: list[tuple[str, str]] = []
    rows, missing = _sample(raw), _missing(used, headers)
    for at, header in enumerate(raw.headers):
        if at not in used and at not in filters and header and len(found) < 5:
            cells = raw.columns[at].take(rows)
            reasons = (
                *_as_input(header, cells, missing, headers),
                *_on_rows(header, cells, missing, headers),
                *_as_limit(header, cells, missing, headers),
            )
            found += [
                (key, f"The column {shown(header)} was not used. {words}") for key, words in reasons[:1]
            ]
    return tuple(found)


def tags(raw: RawTable, used: Container[int]) -> tuple[str, ...]:
    """The unused columns with too many different cells to be a choice, those of text first."""
    rows, found = np.arange(min(len(raw.lines), 200)), {}
    for at, header in enumerate(raw.headers[:100]):
        if at not in used and header:
            words = _words(raw.columns[at].take(rows))
            if len(words) > max(2, min(12, len(rows) / 2)):
                found[header] = is_figure(words[0])
    return tuple(sorted(found, key=found.__getitem__))


def _missing(used: Mapping[int, Match], headers: Headers) -> dict[str, Field]:
    taken = {match.key for match in used.values()}
    return {key: field for key, field in headers.fields.items() if key not in taken and field.in_table}


def _sample(raw: RawTable) -> Ints:
    """The first rows, which show a column's order, and some from all the way down."""
    size = len(raw.lines)
    return np.union1d(np.arange(min(size, _SAMPLE)), np.arange(0, size, size // _SAMPLE + 1))


def _figures(cells: Cells, field: Field) -> Floats:
    """The column's numbers, or none if many of its cells are not numbers."""
    values = figures_in(cells, field)[0]
    values = values[~np.isnan(values)]
    return values if len(values) > 0.8 * cells.filled().sum() else values[:0]


def _is_loose(header: str, field: Field) -> bool:
    return folded(header) in map(folded, field.loose)


def _is_numbering(values: Floats) -> bool:
    """Whether values number the rows, throughout or within each case."""
    steps = np.diff(values[:_SAMPLE])
    return bool(len(steps) and np.mean(steps == 1) > 0.7)


def _plainly_counts(values: Floats) -> bool:
    """Whole numbers with a small one repeated, and not in a rising run as the numbers of units would be."""
    if not len(values) or values.min() < 1 or np.any(values % 1) or _is_numbering(values):
        return False
    steps = np.diff(values)
    rising = np.isin(steps, (0, 1)).all() and values.max() > 2
    return bool(not rising and values.max() > 1 and np.any(np.bincount(values[values < 4].astype(int)) > 1))


def _may_count(header: str, values: Floats, field: Field) -> bool:
    """Whether a column has a header that counts may have, or is mostly ones with some larger numbers."""
    if not len(values) or np.all(values == 1) or values.min() < 0 or _is_numbering(values):
        return False
    if _is_loose(header, field):
        return True
    mostly_ones = values.max() > 3 and np.mean(values == 1) >= 0.4
    return bool(not np.any(values % 1) and (mostly_ones or _COUNTING.search(header.replace("_", " "))))


def _as_input(
    header: str, cells: Cells, missing: Mapping[str, Field], headers: Headers
) -> Iterator[tuple[str, str]]:
    """The missing inputs that a column may be, going by its header and its cells."""
    for key, field in missing.items():
        if field.loose and _may_count(header, _figures(cells, field), field):
            yield key, f"If it tells {field.help}, the answer is wrong: {_remedy(field, header)}"
    if (near := headers.nearest(header, missing)) and near != "name":
        field = missing[near]
        if len(_figures(cells, field) if field.kind in NUMERIC else _words(cells)):
            yield near, f"Did you mean {field.name}? If so, {_remedy(field, header)}"


def _as_limit(
    header: str, cells: Cells, missing: Mapping[str, Field], headers: Headers
) -> Iterator[tuple[str, str]]:
    """In a table of terms, any column may hold a limit or name the sets. In a contract, the header tells."""
    limits = [field.limit for field in headers.schema.fields]
    if not any(limits):
        return
    words = _words(cells)
    if not any(map(is_figure, words[:20])):
        if all(limits) and "case" in missing and len(words) > 1:
            remedy = _remedy(missing["case"], header)
            yield "", f"All rows of the terms were taken as one set. If it names several, {remedy}"
        elif all(limits) and _PARTY.search(header):
            yield "", "Each set of terms was applied to every contract, whatever that column says."
    elif all(limits) or _LIMITING.search(split_unit(header)[0].replace("_", " ")):
        free = {folded(key): field for key, field in missing.items() if field.limit}
        near = [free[word] for word in get_close_matches(folded(header), free, 1, 0.4)]
        remedy = f" If it is {near[0].name}, {_remedy(near[0], header)}" if near else ""
        which = "the other terms were compared" if all(limits) else "the contract was judged"
        yield "", f"If it holds a limit, {which} without that limit.{remedy}"


def _remedy(field: Field, header: str) -> str:
    return f"rename it or add --column {quoted(f'{field.name}={header}')}."


def _words(cells: Cells) -> list[str]:
    words: list[str] = distinct(as_text(cells))[1].to_pylist()
    return words


def _on_rows(
    header: str, cells: Cells, missing: Mapping[str, Field], headers: Headers
) -> Iterator[tuple[str, str]]:
    """What a column may say of the rows: that some do not count, are in another unit, or are another case."""
    stem, words = folded(split_unit(header)[0]), _words(cells)
    if len(words) > 50:
        return
    for pattern, marks in ((_LEAVE_OUT, YES), (_KEEP, NO)):
        if pattern.fullmatch(stem) and (barred := [word for word in words if word.casefold() in marks]):
            options = " ".join(f"--where {quoted(f'{header}!={word}')}" for word in barred)
            yield "", f"It seems to mark rows that should be left out. To leave them out, add {options}."
    units = {known_unit((per_what(word) or "") if is_per(word) else word) for word in words}
    if len(units) > 1 and None not in units:
        yield "", f"It gives the rows different units, {some(words)}, and none was converted. Use one unit."
    grouped = 1 < len(words) <= cells.size / 2 and cells.filled().all()
    if (
        grouped
        and "case" in missing
        and (_VARIANT.fullmatch(stem) or (headers.schema.bare and _GROUP.fullmatch(stem)))
    ):
        option = f"--column {quoted(missing['case'].name + '=' + header)}"
        if stem.endswith("mode"):
            yield "case", f"The answer is for {some(words, 3)} together, which may follow different laws."
        else:
            yield "case", f"The answer is for {some(words, 3)} together. For each alone, add {option}."
