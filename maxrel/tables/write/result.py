"""Writing a result as a data file."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain
from typing import BinaryIO

import pyarrow as pa

from maxrel.core.document import SheetRow
from maxrel.core.errors import InputError
from maxrel.core.result import Result
from maxrel.tables.write.arrow_tables import pieces
from maxrel.tables.write.csv_json import write_csv, write_json
from maxrel.tables.write.whole_file import check_target, whole_file

__all__ = ["check_target", "whole_file", "write_result"]


def write_result(
    result: Result,
    stream: BinaryIO,
    format: str,
    summary_only: bool = False,
    findings: Sequence[SheetRow] = (),
) -> None:
    """Write a result to a binary stream as csv, json, xlsx or parquet. A workbook opens on its findings."""
    workbook = partial(_write_xlsx, findings=findings)
    writers: dict[str, Callable[[Result, BinaryIO, bool], None]]
    writers = {"csv": write_csv, "json": write_json, "xlsx": workbook, "parquet": _write_parquet}
    if format not in writers:
        raise InputError(f'"{format}" is not a format for data. Use csv, json, xlsx or parquet.')
    writers[format](result, stream, summary_only)


def _write_xlsx(result: Result, stream: BinaryIO, summary_only: bool, findings: Sequence[SheetRow]) -> None:
    from maxrel.tables.write.xlsx import write_xlsx

    write_xlsx(result, stream, summary_only, findings)


def _write_parquet(result: Result, stream: BinaryIO, summary_only: bool) -> None:
    import pyarrow.parquet as pq

    rest = pieces(result, summary_only)
    first = next(rest)
    repeating = [column.name for column in first.schema if not pa.types.is_floating(column.type)]
    # With no Arrow schema stored, readers get plain text and not categories.
    with pq.ParquetWriter(stream, first.schema, use_dictionary=repeating, store_schema=False) as writer:
        for piece in chain([first], rest):
            writer.write_table(piece)
