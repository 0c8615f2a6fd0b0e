"""Publishing status, readings and alarm events to an MQTT broker."""
