"""Goncharenko's two routes to the peaks of a three-state chain."""
