"""What each command does. `riskcore.cli` reads the arguments and prints."""
