"""The steps of a day: each reads tables, calls the pure code and writes tables."""
