"""The page that a customer reads, in front of the inspection report."""
