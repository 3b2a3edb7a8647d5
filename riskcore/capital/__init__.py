"""Capital for market risk."""
