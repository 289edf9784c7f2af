"""Estimators of life from failures and suspensions, for many samples at once."""
