"""Floor 1: reading and writing users' files."""
