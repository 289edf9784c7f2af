"""How large an input may be. Each limit is far above real use, and is checked before the work it guards."""

FILE_BYTES = 2**30
UNPACKED_BYTES = 2**30
"""All parts of a workbook together, or the columns of a Parquet file."""
SHEET_CELLS = 50_000_000
"""The rectangle from a sheet's first cell to its last filled one."""
PARQUET_CELLS = 500_000_000
COLUMNS = 16_384
CASE_ROWS = 5_000_000
"""The states, classes or records of one case."""
NESTING = 16
"""Brackets within brackets, in a JSON file or a keyword."""
HEADER_ROWS = 100
"""How far down a table the header is looked for."""
