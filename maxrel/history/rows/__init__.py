"""What the rows of a log mean, and whose they are."""
