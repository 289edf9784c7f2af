"""Floor 3: the contract audit and the comparison of terms."""
