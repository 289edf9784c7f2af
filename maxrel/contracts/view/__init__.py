"""How audits and comparisons are shown: blocks and charts, with no mathematics of their own."""
