"""What a result gains from a log, whichever model read it: its counts, its intervals, and the unused rows."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from maxrel.core.answers import Answers
from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.core.cases import Cases
from maxrel.core.text import as_column, texts
from maxrel.history.attach import LEFT_OUT
from maxrel.history.remarks import written_times

_ORDERS = ("work_order", "last_work_order")
COUNTS = {
    "assets": "from a log: the assets whose parts count",
    "planned": "from a log: the parts changed while still good, which count as suspensions",
}


def with_log_answers(answers: Answers, cases: Cases, points: int) -> Answers:
    """The answers with ``assets``, ``planned``, and the tables "intervals" and "left_out".

    ``points`` is the number of values that each case is swept over.
    """
    log, unused = cases.linked["log"], cases.linked[LEFT_OUT]
    read = log.sizes > 0
    read[list(cases.faults)] = False
    counts = {
        "assets": log.values["assets"],
        "planned": np.bincount(log.owner, log.rows["planned"], len(log)),
    }
    summary = answers.frame
    own = {key for key in counts if key in summary and summary[key].notna().any()}
    summary = summary.assign(**{key: np.where(read, counts[key], np.nan) for key in counts if key not in own})
    listed = listed_cases(cases, points)
    rows = np.flatnonzero(listed[log.owner])
    status = as_column(texts(["suspended", "failed"]).take(log.rows["finished"][rows].astype(int)))
    columns = interval_columns(log, rows)
    row, orders = columns.pop("row"), {key: columns.pop(key) for key in _ORDERS if key in columns}
    intervals = columns | {
        "status": status,
        "row": row,
        "last_row": _rows(log.rows["last_line"][rows]),
        **orders,
    }
    if len(log.rows["class"].categories):
        intervals["class"] = _text(log.rows["class"][rows])
    intervals["remark"] = _remarks(log, rows)
    at = np.flatnonzero((listed | ~read)[unused.owner])
    left_out = {"case": unused.owner[at], "row": unused.lines[at], "reason": _text(unused.rows["reason"][at])}
    return Answers(summary, {**answers.tables, "intervals": intervals, "left_out": left_out})


def listed_cases(cases: Cases, points: int = 1) -> Bools:
    """The valid cases whose intervals are listed. One that is tried under several terms is listed once."""
    log = cases.linked["log"]
    valid = np.delete(np.arange(len(cases)), list(cases.faults))
    listed = np.zeros(len(cases), bool)
    listed[valid[np.unique(log.values["number"][valid] * points + valid % points, return_index=True)[1]]] = (
        True
    )
    return listed & (log.sizes > 0)


def interval_columns(log: Cases, rows: Ints) -> dict[str, Any]:
    """``case asset fitted removed time row`` for a linked log's rows, with any position and work order."""
    owner = log.owner[rows]
    return {
        "case": owner,
        "asset": _text(log.rows["name"][rows]),
        **({"position": _text(log.rows["position"][rows])} if "position" in log.rows else {}),
        **{key: _times(log.rows[key][rows], log.values["dated"][owner]) for key in ("fitted", "removed")},
        "time": log.rows["length"][rows],
        "row": _rows(np.where(log.rows["first_fit"][rows], 0, log.lines[rows])),
        **{key: _text(log.rows[key][rows]) for key in _ORDERS if key in log.rows},
    }


def _remarks(log: Cases, rows: Ints) -> Any:
    """Why a part that had not failed left the count, and whether a reading of it was estimated."""
    why = np.select([log.rows[key][rows] for key in ("damaged", "planned", "ended")], [1, 2, 3], 0)
    how = np.select([log.rows[key][rows] for key in ("estimated", "mended")], [1, 2], 0)
    words = product(
        ("", "outside damage", "planned change", "the asset's end"),
        ("", "reading estimated", "meter rolled over or swapped"),
    )
    remarks = texts(["; ".join(filter(None, pair)) for pair in words])
    return as_column(remarks.take(3 * why + how))


def _text(column: pd.Categorical) -> Any:
    return as_column(texts(column))


def _rows(lines: Ints) -> Any:
    """Row numbers, with a blank for none."""
    return pd.arrays.IntegerArray(lines.astype(np.int64), lines == 0)


def _times(times: Floats, dated: Bools) -> Any:
    """Dates or readings; text, if the cases differ in which."""
    if not dated.any():
        return times
    if dated.all():
        return times.astype("datetime64[us]")
    return as_column(pc.if_else(np.isnan(times), "", written_times(times, dated)))
