"""What may be wrong with a log, and the other ways in which it could be read."""
