"""Loading, screening, the quarantine, the inbox and downloads."""
