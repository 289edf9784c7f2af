"""A result of ``structure`` as text and as a chart."""
