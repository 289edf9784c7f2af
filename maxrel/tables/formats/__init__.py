"""From a file's bytes to headers and raw cells."""
