"""The Weibull law, its likelihood, and the fit of greatest likelihood."""
