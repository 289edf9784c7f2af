"""Floor 4: from a model, a table and keywords to a Result."""
