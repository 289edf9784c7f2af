"""The decision diagrams of a two-terminal network."""
