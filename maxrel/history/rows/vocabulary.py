"""The words with which maintenance systems say what a job was, and whether it was done."""

import re
import unicodedata
from enum import IntEnum

from maxrel.tables.spelling import folded


class Word(IntEnum):
    """What a cell says."""

    BLANK = 0
    UNKNOWN = 1
    DONE = 2
    """The job was done, or a part was changed. It does not say why."""
    WORN = 3
    PLANNED = 4
    END = 5
    INSPECTION = 6
    OPEN = 7
    CANCELLED = 8
    IGNORED = 9
    NO_PART = 10
    """Work that changed no part. An inspection may instead be how a worn one was found."""
    DAMAGE = 11
    """Something from outside ended the part's life, which says nothing of the part."""


MEANINGS = {
    "replaced": Word.WORN,
    "planned": Word.PLANNED,
    "damage": Word.DAMAGE,
    "end": Word.END,
    "ignore": Word.IGNORED,
}
"""What ``--word`` may give a code."""

SALE_WORDS = (
    *("sold", "retired", "disposed", "decommissioned", "written off", "off hire"),
    *("disposal", "auction", "auctioned", "sold at auction", "traded in", "trade in"),
)
"""These end the whole asset."""

END_WORDS = (
    *SALE_WORDS,
    "end",
    "ended",
    "suspended",
    "censored",
    "withdrawn",
    "end of observation",
    "end of contract",
)
IN_PLACE = ("active", "current", "fitted", "installed", "in place", "in service", "in use", "open", "running")
"""With one row a part, the statuses of one that has not come out."""

_CODES = {
    folded(code): word
    for word, codes in {
        Word.END: END_WORDS,
        Word.WORN: ("cm", "em", "bd"),
        Word.PLANNED: ("pm", "ppm", "pms", "good", "serviceable", "mod"),
        Word.INSPECTION: ("insp",),
        Word.CANCELLED: ("can",),
        Word.OPEN: ("wappr", "appr", "inprg", "wmatl", "wsch", "wpcond"),
    }.items()
    for code in codes
}
"""Words that count only as a whole cell. The short ones are Maximo's."""

_NO_CHANGE = r"^(?!.*(replac|chang|renew|remov|fitted)).*\b"
_CANCELLED = (Word.CANCELLED, r"cancel|void|reject|abandon|deleted|duplicate")
_DAMAGE = (
    r"damage|accident|collision|vandal|theft|stolen|flood(s|ed|ing)?\b|lightning|misuse|operator error|"
    r"derail|(vehicle|bird) strike|(fod|rta|rtc)\b"
)
_OUTSIDE = r"r[au]n dry|dry ?run|ingress|foreign|external (cause|force)|overload|abuse|frost|storm"
_PLAN = (
    r"prevent|plan(ned)?\b|schedul|campaign|recall|routine|periodic|precaution|opportun|"
    r"upgrade|retrofit|modification|overhaul|time based|life limit"
)
_CAUSES = (
    _CANCELLED,
    (Word.NO_PART, r"no parts? (used|fitted|changed|replaced|needed|required)|not (replaced|changed)"),
    (Word.NO_PART, _NO_CHANGE + r"(no (fault|defect)|nff\b|(inspect|check|test).*\b(ok|okay)\b)"),
    (Word.NO_PART, _NO_CHANGE + r"((counter|meter|odometer|hours?) (reading|update)|reading only)"),
    (Word.PLANNED, r"(no|not|without) (fault|fail|defect|wear|worn)|still good|nff\b"),
    (Word.WORN, r"wear|worn|end of life"),
    (Word.DAMAGE, _DAMAGE),
    (Word.UNKNOWN, _OUTSIDE),
    (Word.WORN, r"(un|non|not) ?(plan|schedul|routine|prevent)"),
    (
        Word.WORN,
        r"corrective|break ?down|broke|fail|fault|defect|emergency|road ?call|reactive|crack|leak|seized",
    ),
    (Word.NO_PART, _NO_CHANGE + r"(adjust|clean|lubricat|greas|calibrat|tighten)"),
    (Word.INSPECTION, _NO_CHANGE + r"(inspect|check|test)"),
    (Word.PLANNED, _PLAN),
    (Word.WORN, r"repair"),
    (Word.DONE, r"replac|fitted|install|chang|renew|exchang|remov"),
)
_STATES = (
    (Word.DONE, r"cnf\b"),
    _CANCELLED,
    (Word.CANCELLED, r"dlfl\b|dlt\b|ncmp\b|closed incomplete"),
    (Word.OPEN, r"incomplete|unfinished|not (yet )?(complet|done|start|finish|clos)"),
    (Word.CANCELLED, r"in error|not required|no access|no work|no action|not carried out|aborted"),
    (Word.NO_PART, r"no (fault|defect)|nff\b"),
    (Word.UNKNOWN, r"(no|not|unable|without)\b|error"),
    (Word.DONE, r"clos|comp\b|complet|done|finish|resolved|invoiced|paid|teco\b|clsd\b|histedit"),
    (Word.OPEN, r"open|pending|progress|wait|await|hold|draft|request|assigned|new\b|released|created"),
    (Word.OPEN, r"planned|scheduled|deferred|backlog|crtd\b|rel\b"),
)
"""The first pattern that starts a word of the cell decides. The four-letter ones are SAP's statuses."""

_PATTERNS = {
    of_state: [(word, re.compile(rf"\b(?:{pattern})")) for word, pattern in rules]
    for of_state, rules in ((False, _CAUSES), (True, _STATES))
}
_NEGATED = re.compile(r"\b(un|non|not|no|without) \w+")
_HARM = re.compile(rf"\b(?:{_DAMAGE}|{_OUTSIDE})")
_NO_FAILURE = re.compile(
    rf"{_HARM.pattern}|\b(?:{_PLAN}|{_CANCELLED[1]}|(pm|ppm|pms|{'|'.join(SALE_WORDS)})\b)"
)


def meaning_of(cell: str, of_state: bool = False) -> Word:
    """What a cell says, in a column of causes or in one of the states of orders."""
    if (word := _CODES.get(folded(cell))) is not None:
        return word
    plain = _plain(cell)
    rules = _PATTERNS[True] + _PATTERNS[False] if of_state else _PATTERNS[False]
    return next((word for word, pattern in rules if pattern.search(plain)), Word.UNKNOWN)


def is_qualified(cell: str, role: str) -> bool:
    """Whether a cell also speaks of something that is no failure, as "Closed - damage" does.

    In a column with no role, which may hold any remark, only harm from outside counts.
    """
    plain = _plain(cell)
    no_change = role == "status" and meaning_of(cell) in (Word.INSPECTION, Word.NO_PART)
    return no_change or bool((_NO_FAILURE if role else _HARM).search(_NEGATED.sub("", plain)))


def _plain(cell: str) -> str:
    return re.sub(r"[\W_]+", " ", unicodedata.normalize("NFKC", cell[:300]).casefold()).strip()
