"""The descriptions and charts that every audit shares, and those of a scenario."""
