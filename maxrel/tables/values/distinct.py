"""A column's distinct words, tidied, so that each is read once however often it occurs."""

import unicodedata
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from maxrel.core.arrays import Ints
from maxrel.core.text import Texts
from maxrel.tables.cells import Cells, marks, matches
from maxrel.tables.spelling import half_width

_SPACES = r"[\s\p{Z}\x{85}]+"
_INVISIBLE = r"[\x{200b}\x{200e}\x{200f}\x{2060}\x{feff}\x{ad}]"
_UNTIDY = r"[^ -~]|^[ =]| $|  "


def distinct(text: Texts) -> tuple[Ints, Texts]:
    """Each cell's place among the distinct words (-1 for a blank), and those words by first appearance.

    Spaces at the ends go, those within become one plain space, and ``="007"`` becomes ``007``.
    """
    codes, words = _encoded(text)
    if _plain(words):
        return codes, words
    untidy = matches(words, _UNTIDY)
    tidy = pc.replace_substring_regex(words.filter(untidy), _INVISIBLE, "")
    tidy = pc.utf8_trim(pc.replace_substring_regex(tidy, _SPACES, " "), " ")
    tidy = pc.replace_substring_regex(tidy, r'^="(.*)"$', r"\1")
    words = pc.replace_with_mask(words, untidy, _composed(tidy))
    merged, words = _encoded(pc.if_else(pc.equal(pc.binary_length(words), 0), None, words))
    return np.append(merged, -1)[codes], words


def half_width_words(words: Texts) -> Texts:
    """The words, with any full-width digits, letters and signs as ordinary ones."""
    if b"\xef" not in content(words):
        return words
    return pa.array([half_width(word) for word in words.to_pylist()], words.type)


def as_text(cells: Cells) -> Texts:
    """Every cell as it would be typed: the number 7 is "7", and a date is in ISO form."""
    parts = [] if cells.text is None else [cells.text.cast(pa.large_string())]
    if cells.numbers is not None:
        whole = (np.abs(cells.numbers) < 2**63) & (cells.numbers == np.floor(cells.numbers))
        integers = pa.array(np.where(whole, cells.numbers, 0).astype(np.int64), mask=~whole)
        others = pa.array(cells.numbers, mask=whole | np.isnan(cells.numbers))
        parts += [part.cast(pa.large_string()) for part in (integers, others)]
    if cells.dates is not None:
        moments = np.datetime_as_string(cells.dates, unit="auto")
        parts.append(pa.array(moments, mask=np.isnat(cells.dates)).cast(pa.large_string()))
    if not parts:
        return pa.nulls(cells.size, pa.large_string())
    return parts[0] if len(parts) == 1 else pc.coalesce(*parts)


def content(words: Texts) -> bytes:
    """The bytes of all words, end to end: one search of them can spare a search of each word."""
    if not len(words):
        return b""
    _, offsets, data = words.buffers()
    width = np.int64 if pa.types.is_large_string(words.type) else np.int32
    first, last = np.frombuffer(offsets, width, words.offset + len(words) + 1)[[words.offset, -1]]
    return bytes(memoryview(data or b"")[first:last])


def _encoded(text: Texts) -> tuple[Ints, Texts]:
    """Where equal cells lie together, as the rows of a case mostly do, only each run's first is looked up."""
    sample = text[:1000]
    if len(text) > 1000 and 2 * pc.equal(sample[1:], sample[:-1]).true_count >= len(sample):
        opens = np.append(True, marks(pc.not_equal(text[1:], text[:-1]), blank=True))
        codes, words = _looked_up(text.filter(opens))
        return np.repeat(codes, np.diff(np.flatnonzero(opens), append=len(text))), words
    return _looked_up(text)


def _looked_up(text: Texts) -> tuple[Ints, Texts]:
    encoded = text.dictionary_encode()
    return encoded.indices.fill_null(-1).to_numpy(), encoded.dictionary.cast(pa.large_string())


def _plain(words: Texts) -> bool:
    """Whether no word needs tidying."""
    if not len(words):
        return True
    whole = content(words)
    signs: Any = np.frombuffer(whole, np.uint8)
    if not pc.min(pc.binary_length(words)).as_py() or signs.min() < 32 or signs.max() > 126:
        return False
    if b'"' in whole:
        return False
    return b" " not in whole or (b"  " not in whole and pc.ascii_trim(words, " ").equals(words))


def _composed(words: Texts) -> Texts:
    """Accents joined to their letters, as most systems but not all store them."""
    if not matches(words, r"\p{M}").any():
        return words
    return pa.array([unicodedata.normalize("NFC", word) for word in words.to_pylist()], words.type)
