"""The daemon: pipeline, alarms, MQTT and diagnosis."""

__all__: list[str] = []
