"""Continuous-time Markov chains: state probabilities and inspection periods."""
