"""From a log or typed values to the figures of one load point."""
