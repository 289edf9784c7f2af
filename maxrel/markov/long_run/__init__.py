"""Steady state and first passage, which need no stepping through time."""
