"""The inputs behind a page's figures, such as costs, in the units that the user gave."""

from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np
import pandas as pd

from maxrel.core.arrays import Column, Ints
from maxrel.core.document import Block, Grid, Heading, Paragraph
from maxrel.core.result import Result, record_of
from maxrel.report.excerpts import ROOM, exact, key_columns, overview_of
from maxrel.report.words import in_unit


def given_to_cases(result: Result) -> list[Block]:
    """The inputs that hold for a whole case, from the table or as options."""
    cases = record_of(result).cases
    table = _table(result, np.arange(len(cases)), cases.values, list(cases.values), [])
    return [Heading("What was given"), *table] if table else []


def given_in_rows(result: Result) -> list[Block]:
    """The inputs of each row that the model names."""
    cases = record_of(result).cases
    table = _table(result, cases.owner, cases.rows, overview_of(result).rows, ["name"])
    return [Heading("The rows as given"), *table] if table else []


def unit_given(result: Result, key: str) -> str:
    """The unit or currency that the table gives for an input; "" if none. A log's ages have their own."""
    record = record_of(result)
    table = record.sources.get("data", record.cases.source)
    return "" if key in record.cases.keywords else {**table.units, **record.cases.source.units}.get(key, "")


def _table(
    result: Result, owner: Ints, columns: Mapping[str, Column], keys: Sequence[str], names: list[str]
) -> list[Block]:
    record, labels = record_of(result), key_columns(result)
    given = {*record.sources.get("data", record.cases.source).headers, *record.cases.keywords} - {*labels}
    keys = [key for key in keys if key in given and pd.notna(columns[key]).any()]
    if not keys:
        return []
    labels = [key for key in labels if key not in record.swept and result.summary[key].ne("1").any()]
    frame = result.summary[labels].iloc[owner].reset_index(drop=True)
    frame = frame.assign(**{key: columns[key] for key in (*names, *keys)})
    frame = frame.drop_duplicates() if record.swept else frame
    shown = (
        frame.head(ROOM["page"].rows).astype(object).map(lambda value: "" if pd.isna(value) else exact(value))
    )
    headers = {key: in_unit(key, unit_given(result, key), " ") for key in keys}
    formats: dict[str, Literal["figure"]] = {
        headers[key]: "figure" for key in keys if frame[key].dtype.kind == "f"
    }
    rest = f"Showing the first {len(shown):,} of {len(frame):,} rows."
    return [
        Grid(
            shown.rename(columns=headers),
            formats,
            len(shown) > ROOM["terminal"].rows,
            keys=len(labels + names),
        ),
        *[Paragraph(rest, "aside")] * (len(shown) < len(frame)),
    ]
