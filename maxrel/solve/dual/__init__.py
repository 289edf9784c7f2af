"""Entropy problems, solved for many cases at once by Newton's method on the dual."""
