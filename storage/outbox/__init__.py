"""What waits on the local disk until each destination has it."""
