"""The model ``life-laws``."""
