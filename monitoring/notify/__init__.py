"""Sending alarms to people, through Apprise."""
