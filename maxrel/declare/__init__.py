"""Floor 2: turning functions into models."""
