"""A user's model file as an audit: its inputs, its answers and its words."""
