"""When two spellings are the same word."""

import re
import unicodedata

from maxrel.core.schema import Field


def folded(text: str) -> str:
    """Text without its letter case, spaces, hyphens and other punctuation: ``Max-Share`` is ``maxshare``."""
    plain = unicodedata.normalize("NFKC", text).casefold()
    return re.sub(r"[\W_]+", "", plain) or plain.strip()


def spellings(field: Field) -> dict[str, str]:
    """The value of a choice, by each of its folded spellings."""
    others = {folded(word): value for value, words in field.choices.items() for word in words}
    return others | {folded(value): value for value in field.choices}
