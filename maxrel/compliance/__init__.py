"""Auditing any model: the verdict, ranges, limits and terms."""
