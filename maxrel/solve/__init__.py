"""Floor 1: solvers, and the checks that their answers must pass."""
