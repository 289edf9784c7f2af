"""The columns, options and shared figures of the life models."""

from maxrel.core.schema import Field, Schema

STATUSES = {
    "failed": (
        *("f", "fail", "fails", "failure", "failures", "broke", "broken", "breakdown", "dead"),
        *("exact", "uncensored"),
    ),
    "suspended": (
        *("s", "c", "susp", "suspension", "suspensions", "censored", "right", "right censored"),
        *("running", "still running", "survived", "survivor", "working", "in service", "unfailed"),
        *("not failed", "no failure", "alive", "still working", "still in service", "operating", "in use"),
        *("ok", "preventive", "preventive replacement", "planned replacement"),
    ),
    "interval": ("i", "interval censored"),
    "left": ("l", "left censored"),
}
_ONE_FAILED = ("failed", "failure", "fail", "is_failed", "has_failed", "event", "event_observed", "observed")
_ONE_SUSPENDED = (
    *("censored", "is_censored", "right_censored", "suspended", "is_suspended", "suspension", "survived"),
    *("running", "still_running", "in_service", "still_in_service", "still_working", "alive", "not_failed"),
)
_THINGS = ("units", "items", "parts", "pieces", "pcs")
_COUNTED_IN = ("hours", "hrs", "days", "weeks", "months", "years", "cycles", "km", "miles")
_AGES = tuple(
    form.format(age)
    for age in (*_COUNTED_IN, "time", "age", "life", "mileage")
    for form in (
        *("{} to failure", "{} at failure", "{} until failure", "{} before failure", "failure {}"),
        *(
            "{} at removal",
            "{} to removal",
            "{} in service",
            "{} in use",
            "{} in operation",
            "{} of operation",
        ),
        *("{} run", "{} operated", "run {}", "running {}", "service {}", "operating {}"),
    )
)
"""The ordinary ways to head a column of ages: Hours to failure, Run time, Days in service."""

START_STOP = (
    ("start", "stop"),
    ("start", "end"),
    ("start time", "stop time"),
    ("start time", "end time"),
    ("start age", "end age"),
    ("tstart", "tstop"),
    ("from", "to"),
)
"""Headers for the ends of an interval, which other tools use for the ages at entry and exit."""
BOUNDS = (
    ("left", "right"),
    ("lower bound", "upper bound"),
    ("interval start", "interval stop"),
    ("interval start", "interval end"),
)
"""Headers that can only be the ends of an interval."""

RECORDS = (
    Field(
        "time",
        "age at failure or suspension, or at the start of an interval",
        at_least=0,
        measure="time",
        synonyms=(
            *("times", "age", "life", "lifetime", "duration", "hours", "cycles", "mileage", "ttf", "lower"),
            *("time_to_failure", "failure_time", "operating_hours", "running_hours", "running_hrs"),
        ),
        fallbacks=_AGES,
    ),
    Field(
        "status",
        "failed (if blank), suspended, interval (failed between time and upper) "
        "or left (failed before upper, or time)",
        kind="choice",
        synonyms=(
            *("state", "outcome", "event", "event_type", "censoring", "censoring_type", "f/s", "f_or_s"),
            *("state_f_or_s", "failed_or_suspended", "failure/suspension"),
        ),
        fallbacks=("removal_reason", "removal_type", "reason_for_removal"),
        choices=STATUSES,
        flags={
            **dict.fromkeys(_ONE_FAILED, ("suspended", "failed")),
            **dict.fromkeys(_ONE_SUSPENDED, ("failed", "suspended")),
        },
    ),
    Field(
        "count",
        "how many units the row stands for",
        kind="count",
        default=1,
        at_least=0,
        synonyms=("quantity", "qty", "frequency", "number_in_state"),
        fallbacks=(
            *(f"{number} {things}" for number in ("number of", "no of", "num") for things in _THINGS),
            *(
                "counts",
                "freq",
                "unit count",
                "how many",
                "anzahl",
                "stückzahl",
                "stück",
                "cantidad",
                "количество",
            ),
        ),
        loose=(
            "number",
            "n",
            "no",
            "num",
            "nr",
            "weight",
            "weights",
            "w",
            "amount",
            "nombre",
            "n units",
            *_THINGS,
        ),
    ),
    Field(
        "upper",
        "age at the end of an interval",
        at_least=0,
        infinite=True,
        measure="time",
        synonyms=("upper_time", "time_upper", "interval_end"),
    ),
    Field(
        "entry",
        "age at which the unit came under observation",
        default=0,
        at_least=0,
        measure="time",
        synonyms=("entry_age", "entry_time", "age_at_entry"),
    ),
)

DECISION = (
    Field("at", "age at which to give the failure probability", per="case", at_least=0, measure="time"),
    Field("risk", "replace before this share has failed", kind="share", per="case", above=0, below=1),
    Field("cost_planned", "cost of a planned replacement", per="case", above=0, measure="cost"),
    Field("cost_failure", "whole cost of a replacement after failure", per="case", above=0, measure="cost"),
)

SLIGHT_SAVING = 0.01
"""A saving below this share is not worth a recommendation."""

FIGURES = {
    "mttf": "mean time to failure",
    "b10": "age by which 10% have failed",
    "failure_probability": "share failed by the age asked for (option at)",
    "reliability": "share still working at the age asked for (option at)",
    "hazard": "failure rate of the survivors at the age asked for (option at)",
    "replace_at": "age of least cost, or at which the risk is reached; with both, the earlier",
    "cost_rate": "long-run cost per unit of time when replacing at that age",
    "cost_rate_to_failure": "the same when every unit runs to failure",
    "saving": "share of that cost which replacing saves",
    "mtbf": "mean time between failures at one position, when replacing at replace_at",
    "mtbf_at": "the same when replacing at the age asked for (option at)",
    "cost_rate_at": "long-run cost per unit of time when replacing at the age asked for (option at)",
}
"""What every life model gives."""

DOUBTS = {
    "contradicted": "the figures that the records contradict; fit stands for the curve as a whole",
    "extrapolated": "the figures that rest on ages beyond the records",
}

COMPARED = {
    **{
        key: FIGURES[key]
        for key in ("replace_at", "cost_rate", "saving", "failure_probability", "mttf", "b10")
    },
    "b10_low": "its lower bound",
    "b10_high": "its upper bound",
    "replace_at_low": "lower bound of the replacement age",
    "replace_at_high": "its upper bound; inf if running to failure may be best",
    "shape": "Weibull shape",
    "scale": "Weibull scale",
    "sd": "standard deviation of the maximum-entropy life",
    **DOUBTS,
}
"""The figures that ``rcm`` sets side by side."""

FIT_NAMES = {"weibull": "the Weibull fit", "maxent-life": "the maximum-entropy fit"}
FIT_DISTANCE = "greatest gap between the fitted and the observed share failed"
COUNTS = {"failures": "number of failures", "units": "number of units, failed or not"}

WEIBULL_METHODS = ("mle", "rrx", "rry")
WEIBULL = (
    Field("shape", "a known Weibull shape, which is then not fitted", per="case", above=0),
    Field("scale", "a known Weibull scale; needs shape", per="case", above=0, measure="time"),
    Field("confidence", "level of the bounds", kind="share", per="case", default=0.95, above=0, below=1),
    Field(
        "bounds",
        "calibrated: bounds that keep their level with few failures; likelihood: plain likelihood-ratio ones",
        kind="choice",
        per="case",
        default="calibrated",
        choices={"calibrated": (), "likelihood": ()},
    ),
)

MAXENT_METHODS = ("dual", "linear")
MAXENT = (
    Field(
        "moments",
        "how many moments the density matches: 2, or 1 from a mean or an opinion alone",
        kind="count",
        per="case",
        at_least=1,
        at_most=6,
    ),
    Field(
        "support",
        "the greatest possible life, or the least and the greatest as [low, high]",
        per="case",
        at_least=0,
        infinite=True,
        shaped=True,
        measure="time",
    ),
    Field("mean", "mean life, in place of records", per="case", above=0, measure="time"),
    Field("sd", "standard deviation of life, with mean", per="case", above=0, measure="time"),
    Field("sample_size", "observations behind mean, to weigh an opinion (1 if blank)", per="case", above=0),
    Field("expert_time", "the age that a technician names", per="case", above=0, measure="time"),
    Field(
        "expert_probability",
        "the share that the technician expects to have failed by then (0.5 if blank)",
        kind="share",
        per="case",
        above=0,
        below=1,
    ),
    Field("expert_weight", "how many observations the opinion is worth (1 if blank)", per="case", at_least=0),
)


def life_schema(methods: tuple[str, ...], about: str, *options: Field) -> Schema:
    """Life records with a model's own options. The first method is the default."""
    choices = dict.fromkeys(methods, ())
    method = Field("method", about, kind="choice", per="case", default=methods[0], choices=choices)
    pairs = tuple({"time": start, "upper": stop} for start, stop in (*START_STOP, *BOUNDS))
    return Schema((*RECORDS, method, *options, *DECISION), bare="time", needs_rows=False, together=pairs)


VALVES = "time\n23890\n24210\n27142\n25731\n26584\n28215\n25321\n21972\n30121\n25134\n"
"""Ten valve lives in hours, from the valve paper."""
