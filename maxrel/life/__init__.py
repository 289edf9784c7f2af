"""Floor 3: life distributions from few failures."""
