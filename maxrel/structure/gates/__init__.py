"""The decision diagrams of Boolean gates, from a block expression or a fault tree."""
