"""Floor 4: finding models. Only ``built_in`` is light enough to import while a shell waits."""
