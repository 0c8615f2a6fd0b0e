"""What `orsat inspect` and `orsat records` are made of."""
