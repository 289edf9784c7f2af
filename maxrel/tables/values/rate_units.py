"""The unit of a rate: the time that it is per. It must be that of the times."""

import re
import unicodedata
from collections.abc import Mapping

from maxrel.core.cases import Cases
from maxrel.core.errors import InputError
from maxrel.core.schema import Field
from maxrel.core.table import Source
from maxrel.core.text import listed
from maxrel.tables.values.units import known_unit

_PER = re.compile(r"/|\b(?:per|pro|par|por)\b")
_POWER = re.compile(r"(?<=[^\W\d])(?<!\de)\s*(?:\^|\*\*)?[({]?-1[)}]?$")
_MULTIPLE = re.compile(
    r"\b(?:fits?|fpm[hk]|pmh|ppm|hundreds?|thousands?|millions?|billions?|mio|mill?|млн|тыс|[km](?:h|hrs?))\b"
    r"|\b[km] (?:h|hrs?|hours|cycles)\b|(?<![\d.])10(?:0|\b|\^)|(?<![^\W\dx])e[-+]?\d|[%‰].|‰"
)
_MEAN_TIME = re.compile(r"(?i)(?!.*(rate|per\b|/)).*(mt[bt][fr]|\bmdt\b|mean.?time|time.to|duration)")
_WORDS = {"hourly": "hours", "daily": "days", "weekly": "weeks", "monthly": "months"}
_WORDS |= dict.fromkeys(("yearly", "annual", "annually", "annum", "pa"), "years")
_WORDS |= {"min": "minutes"}  # elsewhere than in a unit of time, it is a minimum

SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}
SECONDS |= {"months": 730 * 3600, "years": 8760 * 3600}


def check_rates(source: Source, fields: Mapping[str, Field]) -> None:
    """Refuse rates and times whose headers disagree, and rates per a multiple of a unit, such as FIT."""
    for key, header in source.headers.items():
        if fields[key].measure == "1/time" and _MEAN_TIME.match(header):
            raise InputError(
                f'{source.name}: "{header}" holds times, but {fields[key].name} is a rate. '
                f"Add a column {fields[key].name} that holds 1 over each mean time."
            )
    times = {key: span_of(unit) for key, unit in source.units.items() if fields[key].measure == "time"}
    rates = {key: unit for key, unit in source.units.items() if fields[key].measure == "1/time"}
    spans = dict(times)
    for key, unit in rates.items():
        header, span = source.headers[key], per_what(unit)
        if is_multiple(unit) and span not in times.values():
            raise InputError(
                f'{source.name}: "{header}" is not per one unit of time, and units are not converted. '
                "Give plain rates, in the unit of your times, and mend the header: "
                "20 per million hours is 2e-5 per hour, and 20 FIT is 2e-8 per hour."
            )
        if span is None:
            continue
        for other, theirs in spans.items():
            if theirs.removesuffix("s") != span.removesuffix("s"):
                raise InputError(
                    f'{source.name}: "{header}" and "{source.headers[other]}" are in different units of '
                    f"time, {span} and {theirs}. Units are not converted: give both in one unit."
                )
        spans[key] = span


def per_what(unit: str) -> str | None:
    """``per year``, ``failures/yr`` or ``yr⁻¹`` as "years"; None for a remark that names no unit."""
    plain = _plain(unit)
    *before, last = _PER.split(plain)
    span = span_of(last)
    return span if span and (before or known_unit(span)) else None


def assumed_unit(cases: Cases, rate: str, *times: str) -> str:
    """Where the rates name their unit and these times do not, a sentence that says how they were taken."""
    unit = per_what(cases.source.units.get(rate, ""))
    bare = [key for key in times if key in cases.keywords or key not in cases.source.units]
    if not (unit and bare):
        return ""
    return f"To match the rates, {listed(bare)} {'are' if bare[1:] else 'is'} taken to be in {unit}."


def _plain(unit: str) -> str:
    text = unicodedata.normalize("NFKC", re.sub("(?<=10)(?=[⁻³⁶⁹])", "^", unit))
    return _POWER.sub("", text.casefold().replace("−", "-").replace("_", " ").strip())


def is_per(unit: str) -> bool:
    """Whether a unit is written as that of a rate."""
    plain = _plain(unit)
    return bool(
        _PER.search(plain) or re.search("[-−]1|⁻¹", unit) or _WORDS.get(plain, "minutes") != "minutes"
    )


def is_multiple(unit: str) -> bool:
    """Whether it counts in thousands or the like, as FIT does."""
    plain = _plain(unit)
    return bool(_MULTIPLE.search(plain) or re.search(rf"(?:{_PER.pattern})\s*(?!1\s*[^\W\d])\d", plain))


def span_of(text: str) -> str:
    """The usual name of the unit of time in some words, such as "operating hrs"; or else the words."""
    plain = " ".join(_plain(text).split())
    words = [plain.replace(".", ""), *re.findall(r"[^\W\d]+", plain)]
    found = [unit for word in words if (unit := known_unit(word) or _WORDS.get(word)) not in (None, "%")]
    return str(found[-1]) if found and not is_multiple(plain) else plain
