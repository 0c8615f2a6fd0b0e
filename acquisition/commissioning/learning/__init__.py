"""Work out where an instrument keeps its values, from what its display shows."""
