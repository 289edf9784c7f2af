"""The columns of a replacement log and of a list of assets, and the options that say how to read them."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from maxrel.core.arrays import Bools, Column
from maxrel.core.cases import Cases
from maxrel.core.schema import CONTRACT, PARTIES, Field, Schema
from maxrel.history.rows.vocabulary import END_WORDS, SALE_WORDS
from maxrel.tables.values.columns import constant


def _each(words: str) -> tuple[str, ...]:
    return tuple(word.strip() for word in words.split(","))


def _formed(forms: str, words: Iterable[str]) -> tuple[str, ...]:
    return tuple(form.format(word) for word in words for form in _each(forms))


PART = Field(
    "part",
    "the kind of part",
    kind="text",
    synonyms=("kind of part", "part kind"),
    fallbacks=("component",),
    last_resorts=(
        "component name",
        "part name",
        "component type",
        "part replaced",
        "part used",
        "part changed",
        "object part",
    ),
)
_ASSET = Field(
    "asset",
    "what holds the part: one at a time, or one in each position",
    kind="text",
    required=True,
    synonyms=("asset id", "asset no", "asset number", "asset name"),
    last_resorts=(
        *_each("assetnum, asset code, equnr"),
        *_formed("{}, {} id, {} no, {} number", _each("vehicle, car, machine, equipment")),
        *_each(
            "fleet number, fleet no, unit number, unit no, registration, reg no, vehicle name, "
            "assets, strassets"
        ),
        *_formed(
            "{}, {} id, {} no, {} number",
            _each("bus, truck, tram, locomotive, loco, train, aircraft, engine"),
        ),
        *_each("unit id, vin, license plate, functional location, functional loc, tplnr, unit"),
        *_each("asset tag, equipment tag, tag no, tag number, tag, plant no, plant number"),
        *_each("vessel, vessel name, ship, ship name"),
        *_formed("{} id, {} no, {} number", _each("lift, elevator, escalator, crane")),
    ),
)

COMPLETION_DATES = _each(
    "actual finish, actfinish, actual finish date, actual end, actual end date, getri, completed at, "
    "date completed, dtmdatecompleted, completion date, completed date, completed on, completed, "
    "finish date, "
    "date finished, technical completion, date closed, closed date, closed on, closed at"
)
"""Headers of the day on which a work order was done. An open order has none."""

BARE_TIMES = ("hours", "days", "weeks", "months", "years")
"""Beside a date, such a header is more likely labour or downtime than the age of the asset."""

_METERS = ("odometer", "meter", "reading", "mileage", "km", "miles", "hours", "cycles")
_FIELDS = (
    Field(
        "date",
        "when the part was replaced",
        kind="date",
        synonyms=("replacement date", "date replaced", "replaced on", "timestamp", "date of replacement"),
        last_resorts=(
            *_each("date changed, change date, event date, job date"),
            *COMPLETION_DATES,
            *_each("date done, done date, done on"),
            *_each("datetime, service date, repair date, work date, actual start, actstart, started at"),
            *_each(
                "posting date, basic finish date, basic fin date, gltrp, basic start date, bas start date"
            ),
            *_each(
                "reported date, reportdate, issued at, date created, dtmdatecreated, created on, created at"
            ),
        ),
    ),
    Field(
        "meter",
        "the asset's meter reading, in the unit of life",
        measure="time",
        synonyms=("meter reading", "reading", "odometer", "mileage"),
        last_resorts=(
            *_each("odometer reading, hour meter, meter value, primary meter, counter reading, odo"),
            *_each(
                "smu, smr, engine hours, machine hours, run hours, operating hours, running hours, "
                "engine hrs, run hrs, operating hrs, running hrs, miles, km, kilometres, "
                "kilometers, cycles"
            ),
            *BARE_TIMES,
        ),
    ),
    Field(
        "fitted",
        "with one row a part: the date or reading at which it went in",
        kind="date",
        or_number=True,
        last_resorts=("installed", *_formed("{} fitted, {} at fitting, {} installed, fitted {}", _METERS)),
    ),
    Field(
        "removed",
        "the date or reading at which it came out; blank if it is still in place",
        kind="date",
        or_number=True,
        last_resorts=_formed("{} removed, {} at removal, removed {}, removal {}", _METERS),
    ),
    Field(
        "date_fitted",
        "the same as fitted, where it can only be a date",
        kind="date",
        last_resorts=_each(
            "fitted on, fitted date, fitting date, fit date, date installed, installed on, installed date, "
            "installation date, install date"
        ),
    ),
    Field(
        "date_removed",
        "the same as removed, where it can only be a date",
        kind="date",
        last_resorts=_each("removed on, removed date, removal date, date of removal, dismantling date"),
    ),
    Field(
        "event",
        "replaced; planned, if the old part was still good; or end, if observation stops",
        kind="text",
        synonyms=("event type",),
        last_resorts=("action", "action taken", "activity"),
        unfiltered=END_WORDS,
        always_kept=SALE_WORDS,
    ),
    Field(
        "reason",
        "why the old part came out, such as worn or damage",
        kind="text",
        last_resorts=(
            *_formed("{} reason, reason for {}", _each("removal, replacement, change, repair")),
            *_each(
                "cause, cause code, failure cause, cause of failure, root cause, failure reason, fault cause"
            ),
        ),
        unfiltered=END_WORDS,
        always_kept=SALE_WORDS,
    ),
    Field(
        "work_type",
        "the kind of order, such as corrective or preventive",
        kind="text",
        last_resorts=_each(
            "maintenance type, strmaintenancetype, work order type, wo type, order type, auart, job type, "
            "type of work, repair priority class, job class, work class"
        ),
        unfiltered=END_WORDS,
        always_kept=SALE_WORDS,
    ),
    Field(
        "status",
        "the state of the order, such as closed, open or cancelled",
        kind="text",
        last_resorts=_each(
            "work order status, strworkorderstatus, work order status name, wo status, order status, "
            "job status, system status"
        ),
    ),
    PART,
    Field(
        "count",
        "how many parts were changed in that job",
        last_resorts=("quantity", "qty", "quantity used", "qty used", "parts changed"),
    ),
    Field(
        "class",
        "the class of the part fitted, where it is known",
        kind="text",
        last_resorts=("part class", "class fitted", "class of part"),
    ),
    Field(
        "position",
        "where on the asset the part is, if it holds several",
        kind="text",
        synonyms=("part position", "wheel position", "fitting position", "pos"),
        last_resorts=("wheel pos", *_formed("{} pos, {} position", _each("tyre, tire, component"))),
    ),
)

LOG = Schema(
    _FIELDS,
    case=replace(CONTRACT, help="the contract that the row belongs to"),
    name=_ASSET,
    keeps_unused=True,
    matched=True,
)
ASSETS = Schema(
    (
        Field(
            "start",
            "the date or reading at which the asset had a new part",
            kind="date",
            or_number=True,
            last_resorts=_each(
                "start date, start reading, in service, in service date, date in service, commissioned"
            ),
        ),
        Field(
            "end",
            "the date or reading at which watching stops",
            kind="date",
            or_number=True,
            last_resorts=_each(
                "end date, end reading, out of service date, date sold, sold on, retired on, disposal date, "
                "decommissioned, retired, sold, withdrawn, out of service, off hire, "
                "current reading, current odometer, current meter, last reading"
            ),
        ),
        replace(PART, help="a kind of part that the asset holds, if it does not hold all"),
    ),
    case=replace(CONTRACT, help="the contract that the asset is under", fallbacks=PARTIES[:1]),
    name=_ASSET,
    matched=True,
)
TABLES = {"log": LOG, "assets": ASSETS}


def _text(name: str, meaning: str) -> Field:
    return Field(name, meaning, kind="text", per="case")


def _switch(name: str, meaning: str) -> Field:
    choices = {"yes": ("true", "1", "y"), "no": ("false", "0", "n")}
    return Field(name, f"yes, if {meaning}", kind="choice", per="case", choices=choices)


OPTIONS = (
    replace(
        _text("unit", "the unit of life; with a log of dates: hours, days, weeks, months or years"),
        caseless=True,
        synonyms=("units", "time unit"),
    ),
    _text("until", "the date or meter reading at which the log ends"),
    replace(_text("start", "the date or reading at which every asset had a new part"), in_table=False),
    _text("since", "only the parts fitted from this date or reading on are counted"),
    _switch("shared_assets", "the contracts take turns at the same positions"),
    _switch("one_kind", "the log's parts are all of one kind, whatever it calls them"),
    _switch("own_meters", "each position and each kind of part on an asset has a meter of its own"),
    _switch("whole_sets", "each job changes all such parts of the asset, so that a set is one part"),
)


def with_log_options(schema: Schema, by_part: bool = True) -> Schema:
    """The schema with each option whose name it does not have, and with ``part`` to split its cases."""
    own = {field.name for field in schema.keyed().values()}
    added = tuple(field for field in OPTIONS if field.name not in own)
    if by_part and "part" not in own:
        return replace(schema, fields=(*schema.fields, *added, replace(PART, per="case")), subcase="part")
    return replace(schema, fields=(*schema.fields, *added))


def option(cases: Cases, name: str) -> Column:
    """An option's text for each case. It is blank where the name is that of a model's own number."""
    column = cases.values.get(name)
    return column if isinstance(column, pd.Categorical) else constant(PART, None, len(cases))


def switched_on(cases: Cases, name: str) -> Bools:
    """The cases for which a yes/no option is yes."""
    on: Bools = option(cases, name) == "yes"
    return on
