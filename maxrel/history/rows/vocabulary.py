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

SALE_WORDS = ("sold", "retired", "disposed", "decommissioned", "written off", "off hire")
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
_CODES = {
    folded(code): word
    for word, codes in {
        Word.END: END_WORDS,
        Word.WORN: ("cm", "em", "bd"),
        Word.PLANNED: ("pm", "ppm", "pms", "good", "serviceable", "mod"),
        Word.CANCELLED: ("can",),
        Word.OPEN: ("wappr", "appr", "inprg", "wmatl", "wsch", "wpcond"),
    }.items()
    for code in codes
}
"""Words that count only as a whole cell. The short ones are Maximo's."""

_NO_CHANGE = r"^(?!.*(replac|chang|renew|remov|fitted)).*\b"
_CANCELLED = (Word.CANCELLED, r"cancel|void|reject|abandon|deleted|duplicate")
_CAUSES = (
    _CANCELLED,
    (Word.NO_PART, r"no parts? (used|fitted|changed|replaced|needed|required)|not (replaced|changed)"),
    (Word.NO_PART, _NO_CHANGE + r"(no (fault|defect)|nff\b|(inspect|check|test).*\b(ok|okay)\b)"),
    (Word.PLANNED, r"(no|not|without) (fault|fail|defect|wear|worn)|still good|nff\b"),
    (Word.WORN, r"wear|worn|end of life"),
    (Word.DAMAGE, r"damage|accident|collision|vandal|theft|stolen"),
    (Word.DAMAGE, r"flood(s|ed|ing)?\b|lightning|misuse|operator error"),
    (Word.UNKNOWN, r"r[au]n dry|dry run|foreign|external (cause|force)|overload|abuse|frost|storm"),
    (Word.WORN, r"(un|non|not) ?(plan|schedul|routine|prevent)"),
    (Word.WORN, r"corrective|break ?down|broke|fail|fault|defect|emergency|reactive|crack|leak|seized"),
    (Word.NO_PART, _NO_CHANGE + r"(adjust|clean|lubricat|greas|calibrat|tighten)"),
    (Word.INSPECTION, _NO_CHANGE + r"(inspect|check|test)"),
    (Word.PLANNED, r"prevent|plan(ned)?\b|schedul|campaign|recall|routine|periodic|precaution|opportun"),
    (Word.PLANNED, r"upgrade|retrofit|modification|overhaul|time based|life limit"),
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


def meaning_of(cell: str, of_state: bool = False) -> Word:
    """What a cell says, in a column of causes or in one of the states of orders."""
    if (word := _CODES.get(folded(cell))) is not None:
        return word
    plain = re.sub(r"[\W_]+", " ", unicodedata.normalize("NFKC", cell[:300]).casefold()).strip()
    rules = _PATTERNS[True] + _PATTERNS[False] if of_state else _PATTERNS[False]
    return next((word for word, pattern in rules if pattern.search(plain)), Word.UNKNOWN)
