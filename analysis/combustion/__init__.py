"""The element and energy balances of a flue gas."""
