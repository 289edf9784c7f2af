"""The one reader."""

import io
from typing import Any

import numpy as np
import pandas as pd

from maxrel.core.schema import Schema
from maxrel.core.table import Reading, Source, Table, Upload
from maxrel.tables.columns import NUMERIC, categorical
from maxrel.tables.spelling import folded, spellings
from maxrel.tables.upload import read_upload

__all__ = ["read_table", "read_upload"]


def read_table(data: Any, schema: Schema, reading: Reading | None = None, label: str = "data") -> Table:
    """Type the columns of a DataFrame, a path, ``-`` or an Upload."""
    digest = None
    if not isinstance(data, pd.DataFrame):
        upload = data if isinstance(data, Upload) else read_upload(data)
        label, digest = upload.name, upload.sha256
        data = pd.read_csv(io.BytesIO(upload.content), dtype="str", keep_default_na=False, na_values=[""])
    found = {folded(str(header)): header for header in data.columns}
    columns, headers = {}, {}
    for key, field in schema.keyed().items():
        header = next((found[folded(w)] for w in (field.name, *field.synonyms) if folded(w) in found), None)
        if header is None:
            continue
        cells, headers[key] = data[header], str(header)
        if field.kind in NUMERIC:
            if cells.dtype == "str":
                cells = cells.str.replace("%", "e-2")
            columns[key] = cells.astype(float).to_numpy()
        elif field.kind == "date":
            columns[key] = pd.to_datetime(cells).to_numpy().astype("datetime64[us]")
        else:
            cells = cells.astype("str")
            if field.kind == "choice":
                cells = cells.map(folded, na_action="ignore").map(spellings(field))
            columns[key] = categorical(*pd.factorize(cells))
    return Table(Source(label, digest, headers), columns, np.arange(len(data)) + 2)
