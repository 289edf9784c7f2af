"""Floor 2: solving cases in chunks, here or on workers."""
