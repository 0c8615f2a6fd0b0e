"""An inspection as it is stored and worded."""
