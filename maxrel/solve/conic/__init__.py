"""Any convex problem, solved by a conic solver whose reply is then verified."""
