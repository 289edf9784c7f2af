import numpy as np
import pandas as pd
import pytest

from maxrel.compliance.log.evidence import weigh_log
from maxrel.core.schema import Field, Schema
from maxrel.history.attach import attach_log
from maxrel.history.inputs import LOG
from maxrel.tables.cases.grouping import make_cases
from maxrel.tables.read import read_table

CONTRACTS = Schema(
    (
        Field("life"),
        Field("unit", kind="text", per="case"),
        Field("until", kind="text", per="case"),
        Field("confidence", per="case", default=0.95),
        Field("observed_mean", per="case"),
    ),
    case=Field("contract", kind="text"),
)


def _attach(log, contracts=None, **keywords):
    contracts = pd.DataFrame({"life": [12, 8, 4]} if contracts is None else contracts)
    cases = make_cases(read_table(contracts, CONTRACTS, label="contracts"), CONTRACTS, keywords)
    return attach_log(cases, {"log": read_table(pd.DataFrame(log), LOG, label="log")})


def _weigh(finished, still_open=(), lives=(12, 8, 4), **keywords):
    lengths = np.concatenate([finished, still_open])
    log = {
        "asset": np.tile(np.arange(len(lengths)), 2),
        "meter": np.concatenate([np.zeros(len(lengths)), lengths]),
        "event": ["replaced"] * (len(lengths) + len(finished)) + ["end"] * len(still_open),
    }
    ends = {"asset": np.arange(len(finished)), "meter": np.asarray(finished, dtype=float), "event": "end"}
    return weigh_log(_attach(pd.concat([pd.DataFrame(log), pd.DataFrame(ends)]), {"life": lives}, **keywords))


@pytest.fixture(scope="session")
def attach():
    """Contracts (the rail cars, unless given) with a log, both as columns."""
    return _attach


@pytest.fixture(scope="session")
def weigh():
    """The evidence of one log that has exactly these finished and open intervals."""
    return _weigh
