"""The columns of a replacement log."""

from dataclasses import replace

from maxrel.core.schema import Field, Schema

PARTIES = ("contractor", "supplier", "vendor")
"""Headers that stand for the contract, in a table that has no better one."""

CONTRACT = Field(
    "contract",
    "splits the table into contracts",
    kind="text",
    synonyms=("case", "contract id", "contract name", "contract no", "contract number", "contract ref"),
    fallbacks=(*PARTIES, *(f"{party} name" for party in PARTIES)),
)

_NUMBERED = ("", " id", " no", " number")

LOG = Schema(
    fields=(
        Field(
            "date",
            "when the part was replaced",
            kind="date",
            synonyms=("replacement date", "date replaced", "replaced on", "timestamp", "date of replacement"),
            fallbacks=(
                *("date fitted", "fitted on", "fitting date", "fit date", "date installed", "installed on"),
                *("installation date", "date changed", "change date", "event date", "job date"),
            ),
        ),
        Field(
            "meter",
            "the asset's meter reading, in the unit of life",
            synonyms=("meter reading", "reading", "odometer", "mileage"),
            fallbacks=("odometer reading", "hour meter"),
        ),
        Field(
            "event",
            "replaced, or end if observation stops with the part still in place",
            kind="choice",
            default="replaced",
            synonyms=("event type",),
            fallbacks=("action", "action taken", "activity"),
            choices={
                "replaced": (
                    *("replace", "replacement", "failed", "failure", "fitted", "installed"),
                    *("changed", "renewed"),
                ),
                "end": ("ended", "retired", "sold", "suspended", "censored", "withdrawn"),
            },
        ),
        Field(
            "position",
            "where on the asset the part is, if it holds several",
            kind="text",
            synonyms=("part position", "wheel position", "fitting position", "pos"),
        ),
    ),
    case=replace(CONTRACT, help="the contract that the row belongs to"),
    name=Field(
        "asset",
        "what holds the part: one at a time, or one in each position",
        kind="text",
        required=True,
        synonyms=("asset id", "asset no", "asset number", "asset name"),
        fallbacks=(
            *(thing + ending for thing in ("vehicle", "car", "machine", "equipment") for ending in _NUMBERED),
            *("fleet number", "fleet no", "unit number", "unit no", "registration"),
        ),
    ),
    keeps_unused=True,
)
