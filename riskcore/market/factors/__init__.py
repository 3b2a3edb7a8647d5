"""The families of risk factors. A new one is a module here and a line in `registry`."""
