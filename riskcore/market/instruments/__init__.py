"""What a position can hold. A new instrument is a module here and a line in `registry`."""
