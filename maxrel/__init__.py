"""maxrel."""
