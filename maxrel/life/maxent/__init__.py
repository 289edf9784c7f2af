"""The model ``maxent-life``."""
