"""Floor 2: showing a result in a terminal, a page or a chart."""
