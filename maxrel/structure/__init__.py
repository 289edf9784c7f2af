"""Reliability, importance and entropy of a system: a network, a block diagram or a fault tree."""
