"""The model ``weibull``."""
