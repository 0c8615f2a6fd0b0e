"""What each screen is sent, in the language of its page."""
