"""Log files in, and readings out. `log.open_log` is the way in."""
