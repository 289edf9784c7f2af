"""From the files of an Open-PSA model to a table of basic events and a fault tree."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from maxrel.core.errors import InputError
from maxrel.core.table import Source, Table, Upload
from maxrel.report.words import counted
from maxrel.structure.openpsa.basic_events import COLUMNS, BasicEvents
from maxrel.structure.openpsa.definitions import Definitions
from maxrel.structure.openpsa.fault_tree import Translation
from maxrel.tables.formats.xml import read_xml

_OPENING = re.compile(rb"\s*<(\?xml|!--|!DOCTYPE|opsa-mef|open-psa)")


def read_model(uploads: Sequence[Upload]) -> tuple[Table, Mapping[str, Any]] | None:
    """The basic events as rows, and the gates as the shared value "tree". None for a table."""
    if len(uploads) == 1 and not _is_xml(uploads[0]):
        return None
    _check_files(uploads)
    definitions = Definitions({read_xml(upload): upload.name for upload in uploads})
    events = BasicEvents(definitions)
    translation = Translation(definitions, events)
    tree = translation.tree()
    columns: dict[str, Any] = {
        "name": pd.Categorical([row.name for row in events.rows]),
        **dict(zip(COLUMNS, events.columns().T, strict=True)),
    }
    if np.isnan(columns["repair_rate"]).all():
        del columns["repair_rate"]
    first, *others = files = tuple(Source(upload.name, upload.sha256) for upload in uploads)
    name = first.name + (f" (and {counted(len(others), 'more file')})" if others else "")
    notes = (*translation.notes(name), *events.notes(name))
    source = Source(name, first.sha256, parts=files if others else ())
    lines = np.array([row.tag.line for row in events.rows], dtype=np.intp)
    return Table(source, columns, lines, notes=notes), {"tree": tree}


def _is_xml(upload: Upload) -> bool:
    opening = upload.content[:1000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    return bool(_OPENING.match(opening)) or upload.name.lower().endswith(".xml")


def _check_files(uploads: Sequence[Upload]) -> None:
    seen: dict[str, Upload] = {}
    for upload in uploads:
        if not _is_xml(upload):
            raise InputError(
                f"{upload.name} is not XML, and only an Open-PSA model can be split over several files. "
                "Give one table, or XML files alone."
            )
        if (first := seen.setdefault(upload.sha256, upload)) is not upload:
            raise InputError(f"{first.name} and {upload.name} are the same file. Name it once.")
