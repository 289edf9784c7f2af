"""Times in a table beside a log must be in the unit of the log's ages."""

import numpy as np
import pandas as pd
import pytest

import maxrel

WEEKS = np.array([0, 31, 55, 94, 120, 161, 183, 217])
LOG = pd.DataFrame({"asset": "P1", "date": pd.Timestamp("2020-01-06") + pd.to_timedelta(7 * WEEKS, "D")})


@pytest.mark.parametrize(("model", "header"), [("weibull", "at (weeks)"), ("rcm", "shutdown_every (wks)")])
def test_a_time_in_another_unit_is_refused_and_the_remedy_works(model, header):
    table = pd.DataFrame({header: [13]})
    row = maxrel.run(model, table, log=LOG).summary.iloc[0]
    assert (row["status"], "--unit weeks" in row["message"], header in row["message"]) == (
        "invalid",
        True,
        True,
    )
    figure = "failure_probability" if model == "weibull" else "replace_at"
    typed = maxrel.run(model, time=np.diff(WEEKS), **{header.split()[0]: 13}).summary[figure][0]
    assert maxrel.run(model, table, log=LOG, unit="weeks").summary[figure][0] == pytest.approx(typed)
