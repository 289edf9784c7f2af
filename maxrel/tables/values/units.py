"""Units in headers. They are recognised and compared."""

import re
from collections.abc import Mapping

from maxrel.core.errors import InputError
from maxrel.core.schema import Field
from maxrel.core.table import Source
from maxrel.tables.spelling import folded, half_width

_SPELLINGS = {
    "%": "percent pct percentage prozent проц",
    "seconds": "second sec secs s сек",
    "minutes": "minute mins мин",
    "hours": "hour hr hrs h h:mm hh:mm h:mm:ss hh:mm:ss std stunden heures horas ч час часы часов",
    "days": "day d tage jours días дн дни дней сут",
    "weeks": "week wk wks wochen нед",
    "months": "month mo mos mth mths monate mois meses мес месяцы месяцев",
    "years": "year yr yrs y jahre ans años лет год годы",
    "km": "kilometres kilometers км",
    "miles": "mile mi",
    "cycles": "cycle cyc циклы циклов",
}
_UNITS = {folded(word): unit for unit, words in _SPELLINGS.items() for word in (unit, *words.split())}
_BRACKETED = re.compile(r"(.*?\S)\s*[(\[]\s*([^()\[\]]*?)\s*[)\]][\s:*]*", re.S)
_TRAILING = re.compile(r"(.*?[^\W_])(?:[\s_,/-]+(?:in[\s_]+)?([^\W_]+)\.?|[\s_,]*(?:in\s*)?(%))", re.S)
_RATE = re.compile(r"(.*?(?:rate|lambda))[\s_,]*((?:per[\s_]|1?/).+|fits?|fpmh)", re.S | re.I)


def known_unit(word: str) -> str | None:
    """The usual name of a unit, from any of its spellings."""
    return _UNITS.get(folded(word))


def split_unit(header: str) -> tuple[str, str | None]:
    """``Life (months)``, ``life_months`` or ``Life, months`` as the name and the unit."""
    if len(header) > 200:
        return header, None
    header = half_width(header)
    if found := _BRACKETED.fullmatch(header):
        return found[1], found[2].removeprefix("in ") or None
    if found := _RATE.fullmatch(header):
        return found[1], found[2].replace("_", " ")
    found = _TRAILING.fullmatch(header)
    if found and known_unit(unit := found[2] or found[3]):
        return found[1], unit
    return header, None


def check_units(source: Source, fields: Mapping[str, Field]) -> None:
    """Refuse columns of one measure that name different units."""
    first: dict[str, str] = {}
    for key, unit in source.units.items():
        if (measure := fields[key].measure) in (None, "1/time"):
            continue
        other = first.setdefault(measure, key)
        if not same_unit(unit, source.units[other]):
            raise InputError(
                f'{source.name}: "{source.headers[other]}" is in {source.units[other]}, but '
                f'"{source.headers[key]}" is in {unit}. Units are not converted: give both in one unit.'
            )


def same_unit(one: str, other: str) -> bool:
    """Whether two spellings name one unit."""
    return (known_unit(one) or folded(one)) == (known_unit(other) or folded(other))
