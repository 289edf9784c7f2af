"""Files that hold sheets: xlsx, xls, ods, SpreadsheetML, and web pages, whose sheets are their tables."""
