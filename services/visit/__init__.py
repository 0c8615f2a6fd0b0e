"""A technician's visit: his customers, the draft that he measures into, and its closing."""
