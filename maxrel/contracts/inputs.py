"""The columns of a contract table and of a limits table."""

from maxrel.compliance.evidence import CONFIDENCE
from maxrel.compliance.log.looks import LOOKS
from maxrel.compliance.terms import TERMS
from maxrel.core.schema import CLASS_HEADERS, CONTRACT, Field, Schema
from maxrel.history.inputs import with_log_options

_CLASS = Field(
    "class",
    'a class of parts; or, on a row with no life, several that share a limit: "non-original + restored"',
    kind="text",
    synonyms=("name", "part class", "class name", "part type", "category"),
    fallbacks=CLASS_HEADERS,
)
_LIMITS = (
    Field(
        "min_share",
        "the least share that the contract allows",
        kind="share",
        limit=True,
        synonyms=("minimum share", "share min", "min", "minimum", "lower limit", "at least"),
        fallbacks=("floor", "share floor", "minimum required", "min required", "lower bound"),
    ),
    Field(
        "max_share",
        "the greatest share that the contract allows",
        kind="share",
        limit=True,
        synonyms=("maximum share", "share max", "max", "maximum", "upper limit", "at most"),
        fallbacks=("cap", "share cap", "ceiling", "maximum allowed", "max allowed", "upper bound"),
    ),
)

_CONTRACTS = Schema(
    fields=(
        Field(
            "life",
            "the mean life of the class",
            above=0,
            measure="time",
            synonyms=("mean life", "lifetime", "service life", "expected life", "mttf"),
            fallbacks=("rated life", "design life", "stated life", "nominal life"),
        ),
        *_LIMITS,
        Field(
            "observed_mean",
            "the mean time between replacements; not needed with a log",
            per="case",
            above=0,
            measure="time",
            synonyms=(
                "observed mean life",
                "mean observed",
                "observed average",
                "mean time between replacements",
            ),
            fallbacks=("average life achieved", "mean life achieved", "achieved life", "observed life"),
        ),
        Field(
            "replacements",
            "how many replacements that mean rests on; without it the mean is taken as exact",
            kind="count",
            per="case",
            at_least=1,
            synonyms=("number of replacements", "replacement count", "sample size"),
            fallbacks=(
                *("no of replacements", "total replacements", "qty replaced", "quantity replaced"),
                *("number replaced", "no replaced", "parts replaced"),
            ),
        ),
        Field(
            "observed_sd",
            "the standard deviation of those times",
            per="case",
            above=0,
            measure="time",
            error_of="observed_mean",
            synonyms=("sd", "standard deviation", "std dev", "observed standard deviation"),
            fallbacks=("stdev", "std deviation"),
        ),
        Field(
            "shape",
            "the Weibull shape of lives within a class, if there is no observed_sd; one value holds for all",
            at_least=0.1,
            synonyms=("weibull shape",),
        ),
        Field(
            "price",
            "the price of one part",
            at_least=0,
            synonyms=("unit price", "part price"),
            fallbacks=("unit cost", "price each"),
        ),
        CONFIDENCE,
        LOOKS,
        Field(
            "life_se",
            "the standard error of that class's life, where it was itself measured",
            at_least=0,
            measure="time",
            error_of="life",
            synonyms=("life standard error", "standard error of life", "life std error"),
        ),
    ),
    case=CONTRACT,
    name=_CLASS,
)
CONTRACTS = with_log_options(_CONTRACTS)

LIMITS = Schema(
    fields=_LIMITS,
    case=TERMS,
    name=_CLASS,
)
