"""The paper's figures, drawn from a release."""
