"""The steps of the credit model."""
