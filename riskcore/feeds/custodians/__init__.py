"""Positions as custodians, the regulator and B3 deliver them. `reading` is the way in."""
