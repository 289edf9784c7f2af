"""The points that a model allows, with or without its limits, and what an audit asks of them."""
