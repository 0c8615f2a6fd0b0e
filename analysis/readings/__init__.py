"""From measured values to a status and derived figures."""
