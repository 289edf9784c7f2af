"""A result of ``markov`` as text and as a chart."""
