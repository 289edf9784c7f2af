"""From a text file's bytes, in whatever encoding, to UTF-8."""

import codecs
import re
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import cast

from maxrel.core.errors import InputError
from maxrel.core.table import Upload

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""(?:charset|encoding) *= *["']?([\w-]+)""", re.I)
_PAGES = ("cp1252", "cp1251", "cp850", "mac_roman", "cp866", "koi8_r", "mac_cyrillic", "cp1250")
_LATIN = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœąćčęěłńřśšůźżžőűăşţ"
_COMMON_CYRILLIC = "оеаинтсрвлкмдп"
_SIGNS = "\xa0€£¥°µ№–—‘’“”«»±§²³×…·®"


def to_utf8(upload: Upload, encoding: str | None) -> tuple[bytes, tuple[str, ...]]:
    """The file's text with no byte-order mark, and a note if its encoding had to be guessed."""
    content, notes = upload.content, []
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), encoding or _wide(content))
    if encoding is None and not content.isascii() and b"\0" not in content and not _is_utf8(content):
        encoding = _code_page(content)
        text = content[:1_000_000].decode(encoding, errors="replace")
        word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
        example = f', which gives "{word[0]}"' if word else ""
        notes.append(
            f"{upload.name} is not UTF-8 and was read as {encoding}{example}. "
            "If names look wrong, give the right --encoding."
        )
    if encoding is not None or (not content.isascii() and b"\0" not in content):
        content = _recoded(upload, encoding or "utf-8")
    content = content.removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a\0")
    if b"\0" in content:
        raise InputError(
            f"{upload.name} is not a table in a known format. "
            "Save it as CSV, xlsx, xls, ods, Parquet or JSON records."
        )
    return content, tuple(notes)


def markup_text(upload: Upload, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    """The text of XML, HTML or a web archive, and a note if its encoding had to be guessed."""
    if upload.content.lstrip()[:13].lower() == b"mime-version:":
        from email import message_from_bytes

        pages = [
            part for part in message_from_bytes(upload.content).walk() if "html" in part.get_content_type()
        ]
        upload = replace(
            upload, content=b"".join(cast(bytes, page.get_payload(decode=True)) for page in pages)
        )
        encoding = encoding or next((page.get_content_charset() for page in pages), None)
    # Exporters declare encodings that they do not use, so text that is sound UTF-8 is taken as that.
    if (
        encoding is None
        and not _is_utf8(upload.content)
        and (found := _DECLARED.search(upload.content[:4000]))
    ):
        with suppress(LookupError, UnicodeError):
            declared = codecs.lookup(found[1].decode()).name
            upload.content.decode(declared := "cp1252" if declared == "iso8859-1" else declared)
            encoding = None if declared.startswith("utf") else declared
    content, notes = to_utf8(upload, encoding)
    return content.decode().lstrip(), notes


def _recoded(upload: Upload, encoding: str) -> bytes:
    try:
        return upload.content.decode(encoding).encode()
    except UnicodeDecodeError as error:
        line = upload.content[: error.start].decode(encoding, errors="replace").count("\n") + 1
        raise InputError(
            f"{upload.name}, row {line}: this is not {encoding} text. Save the file as UTF-8, "
            "or name its encoding with --encoding, such as cp1252 (Western) or cp1251 (Cyrillic)."
        ) from None
    except (LookupError, UnicodeError):
        raise InputError(
            f'--encoding: "{encoding}" is not a known encoding. Try utf-8, utf-16, cp1252 or cp1251.'
        ) from None


def _wide(content: bytes) -> str | None:
    """UTF-16 with no mark shows by the zeros that pad its digits and separators."""
    even, odd = content[:4000:2].count(0), content[1:4000:2].count(0)
    if max(even, odd) > max(min(len(content), 4000) / 10, 10 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_utf8(content: bytes) -> bool:
    """Whether most of what is not ASCII is UTF-8. A stray byte there is an error, not a code page."""
    text = content.decode(errors="surrogateescape")
    if not re.search("[\udc80-\udcff]", text):
        return True
    signs = [found[0] for found in islice(re.finditer(r"[^\x00-\x7f]", text), 100_000)]
    return 2 * sum("\udc80" <= sign <= "\udcff" for sign in signs) <= len(signs)


def _code_page(content: bytes) -> str:
    """The code page in which the file's words look most like words.

    A table has too few words for statistical detectors, so they are asked only when no common page fits.
    """
    found = re.finditer(rb"[A-Za-z]{0,2}[\x80-\xff][A-Za-z\x80-\xff]{0,40}", content)
    words = list(dict.fromkeys(word[0] for word in islice(found, 5000)))[:500]
    scores = {page: sum(_score(word.decode(page, errors="replace")) for word in words) for page in _PAGES}
    best = max(
        scores, key=lambda page: scores[page] * (1.15 if page in _PAGES[:2] else 1)
    )  # Windows is likeliest
    if scores[best] > 0.3 * sum(byte > 127 for word in words for byte in word):
        return best
    from charset_normalizer import from_bytes

    guess = from_bytes(content[:1_000_000].rpartition(b"\n")[0] or content[:1_000_000]).best()
    return guess.encoding if guess and "\n" in b"\n".decode(guess.encoding, errors="ignore") else best


def _score(word: str) -> float:
    has_ascii = any(sign.isascii() for sign in word)
    alone = sum(sign.isalpha() for sign in word) == 1
    score = 0.0
    for before, sign in zip(" " + word, word, strict=False):
        small = sign.lower()
        if before.islower() and sign.isupper():
            score -= 2
        if sign in _SIGNS:
            score += 0.9 if not before.isalpha() or sign in "\xa0’" else 0.3
        elif small in _LATIN:
            score += 0.8 if alone else 1 if has_ascii else -1
        elif "а" <= small <= "я" or small in "ёіїєґ":
            usual = 1.2 if small in _COMMON_CYRILLIC else 0.6
            score += -1 if has_ascii else 0.7 if alone else usual - 0.1 * sign.isupper()
        elif not sign.isascii():
            score -= 2
    return score
