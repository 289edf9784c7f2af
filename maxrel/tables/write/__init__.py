"""From a result to a data file."""
