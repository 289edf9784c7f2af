"""The state probabilities over time, and what is found from them."""
