"""When two spellings are the same word."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from maxrel.core.schema import Field

_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x3000: 0x20, 0xFFE5: 0xA5}


def half_width(text: str) -> str:
    """Text with the full-width digits, letters and signs of East Asian keyboards as ordinary ones."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """Text without its letter case, spaces, hyphens and other punctuation: ``Max-Share`` is ``maxshare``.

    A number keeps its sign and its decimals, and loses only zeros after the point.
    """
    plain = unicodedata.normalize("NFKC", text).casefold().strip()
    if re.fullmatch(r"-?\d+([.,]\d+)?", plain):
        return re.sub(r"[.,]0+$", "", plain)
    return re.sub(r"[\W_]+", "", plain) or plain


def key_of(name: str) -> str:
    """A name without its letter case and stray spaces."""
    return " ".join(name.casefold().split())


def lookalikes(names: Iterable[str], things: str) -> str:
    """A warning if two names differ only in letter case, spaces or a closing stop; else ""."""
    seen: dict[str, str] = {}
    for name in names:
        first = seen.setdefault("".join(name.casefold().split()).rstrip(".,;"), name)
        if first != name:
            return f'"{first}" and "{name}" are taken as two {things}; if they are one, spell them alike.'
    return ""


def spellings(field: Field) -> dict[str, str]:
    """The value of a choice, by each of its folded spellings."""
    others = {folded(word): value for value, words in field.choices.items() for word in words}
    return others | {folded(value): value for value in field.choices}
