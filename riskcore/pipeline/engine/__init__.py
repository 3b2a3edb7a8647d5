"""What a step and an input are; running, locking, versions and staleness."""
