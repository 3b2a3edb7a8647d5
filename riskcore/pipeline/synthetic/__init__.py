"""The released address of `riskcore.synthetic`."""
