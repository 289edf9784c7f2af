"""Single numbers and users' text, written for a reader."""

import math
import re
from decimal import ROUND_HALF_UP, Decimal

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: object) -> str:
    """Text with its control codes spelt out, so that it cannot steer a terminal or reorder a line."""
    return _UNPRINTABLE.sub(lambda found: ascii(found.group())[1:-1], str(text))


def one_line(text: object) -> str:
    """Printable text with no line breaks or tabs."""
    return re.sub(r"[\n\t]+", " ", printable(str(text).replace("\r\n", "\n")))


def shortened(text: str, width: int) -> str:
    """Text of at most this length. The middle goes, since names often differ only at the end."""
    if len(text) <= width:
        return text
    tail = width // 3
    return f"{text[: width - tail - 1]}…{text[len(text) - tail :]}"


def number(value: float, digits: int = 4) -> str:
    """A number to so many significant digits, or to its last whole digit. A blank is "".

    A value just short of 1 gets the digits that show it: a reliability of 0.999987 is not 1.
    """
    if math.isnan(value):
        return ""
    if 0.99 < value < 1 - 1e-13:
        digits = max(digits, 1 - math.floor(math.log10(1 - value)))
    if digits < 10 and abs(value) < 1e12:
        value *= 1 + 1e-14  # halves round away from zero, as in the sentences of core.text
    if 10**digits - 0.5 <= abs(value) < 1e12:
        return f"{value:.0f}"
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{value + 0.0:.{digits}g}")


def percent(share: float, places: int = 1) -> str:
    """A share as per cent. Only none is 0%, and only all is 100%."""
    if not abs(share) < 1e6:
        return number(100 * share) + "%" * math.isfinite(share)
    value = round(100 * float(share), 7) + 0.0
    gap = min(abs(value), abs(100 - value))
    if 0 < gap < 10**-places:
        places = -math.floor(math.log10(gap))
    # Halves round away from zero, as they do in the reader's spreadsheet.
    rounded = Decimal(repr(value)).quantize(Decimal(10) ** -places, ROUND_HALF_UP)
    return f"{rounded.normalize():f}%"


def in_unit(name: str, unit: str | None, between: str = "\n") -> str:
    """A title with its unit in brackets, if that is known."""
    return f"{name}{between}({unit.strip()})" if unit else name


def per_time(unit: str | None) -> str:
    """``per hour`` from ``hours``; ``per unit of time`` where the unit is not known."""
    unit = (unit or "").strip() or "unit of time"
    return f"per {unit.removesuffix('s') if len(unit) > 2 else unit}"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """``1 case``, ``1,200 cases``."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
