"""The model ``rcm``: both life models, and a shutdown at which to replace."""
