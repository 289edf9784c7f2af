"""Floor 3: reliability and entropy of systems and their elements."""
