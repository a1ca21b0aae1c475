"""The simulation study: known truth, the real fit, and its errors."""
