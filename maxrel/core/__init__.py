"""Floor 0: the types that every other floor shares."""
