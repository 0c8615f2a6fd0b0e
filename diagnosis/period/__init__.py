"""The figures of a month or any other period."""
