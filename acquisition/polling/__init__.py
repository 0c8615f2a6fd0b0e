"""Every analyzer read at its own rate."""
