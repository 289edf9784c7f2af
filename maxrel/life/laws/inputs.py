"""The laws that ``life-laws`` knows, and what it reads."""

from maxrel.core.schema import Field
from maxrel.life.inputs.schema import life_schema

MIXTURE = "weibull-mixture"
LAWS = {"weibull": 2, "lognormal": 2, "gamma": 2, "exponential": 1, "loglogistic": 2, MIXTURE: 5}
"""Each law's number of parameters."""

COMPARED = ("mttf", "b10", "failure_probability", "replace_at", "saving")
"""The figures that every law gives in ``detail``."""
SPANNED = ("mttf", "b10", "replace_at")
"""The figures whose range over the rival laws is given."""

_LAW = Field(
    "law",
    "the law whose figures the summary gives; the best supported, if blank",
    kind="choice",
    per="case",
    choices={**dict.fromkeys(LAWS, ()), MIXTURE: ("mixture",)},
)
SCHEMA = life_schema(("mle",), "every law is fitted by maximum likelihood", _LAW)
