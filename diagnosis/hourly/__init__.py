"""A boiler hour by hour: the time that was seen, the firing, and the heat."""
