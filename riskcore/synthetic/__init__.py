"""A synthetic market for the demo and for tests. No figure in it is real."""
