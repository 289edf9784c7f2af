"""Reading a cvxpy problem as arrays of coefficients, for all cases at once."""
