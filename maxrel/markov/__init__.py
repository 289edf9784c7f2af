"""Floor 3: continuous-time chains and maintenance periods."""
