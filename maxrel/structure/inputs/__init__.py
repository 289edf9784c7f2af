"""From a case's rows to its layout and its elements' probabilities."""
