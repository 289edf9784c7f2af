"""Units in headers. They are recognised and compared."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise

from maxrel.core.errors import InputError
from maxrel.core.schema import Field, Schema
from maxrel.core.table import Source, Table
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
    for measure in dict.fromkeys(fields[key].measure for key in source.units):
        if measure not in (None, "1/time"):
            check_alike([(source, key) for key in source.units if fields[key].measure == measure])


def check_readings(tables: Mapping[str, Table], schemas: Mapping[str, Schema]) -> None:
    """Refuse meter readings that have different units in the further tables of a run."""
    readings = [
        (tables[key].source, field.name)
        for key, schema in schemas.items()
        for field in schema.fields
        if key in tables
        and (field.or_number or field.measure == "time")
        and known_unit(tables[key].source.units.get(field.name, ""))
        and tables[key].columns[field.name].dtype.kind == "f"
    ]
    check_alike(readings)


def check_alike(columns: Sequence[tuple[Source, str]]) -> None:
    """Refuse these columns, each a table and a key, unless they all name one unit."""
    for (first, other), (source, key) in pairwise(columns):
        if not same_unit(source.units[key], first.units[other]):
            where = f" of {source.name}" * (source.name != first.name)
            raise InputError(
                f'{first.name}: "{first.headers[other]}" is in {first.units[other]}, but '
                f'"{source.headers[key]}"{where} is in {source.units[key]}. '
                "Units are not converted: give both in one unit."
            )


def is_odometer(header: str) -> bool:
    """Whether a header speaks of distance, whatever its unit."""
    return bool(re.search(r"(?i)\bodo|mileage|distance", header))


def measures_in(header: str, named: str | None, unit: str) -> bool:
    """Whether a column may be in this unit, going by its header and the unit which that names."""
    if named and known_unit(named):
        return same_unit(named, unit)
    return not (known_unit(unit) in ("hours", "cycles") and is_odometer(header))


def same_unit(one: str, other: str) -> bool:
    """Whether two spellings name one unit."""
    names = {known_unit(word) or folded(word.replace(" per ", "/")) for word in (one, other)}
    return len(names) == 1 and len(set(re.findall("[$€£¥]", one + other))) < 2
