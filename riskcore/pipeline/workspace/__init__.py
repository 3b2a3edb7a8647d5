"""The home, the settings and the connection."""
