"""The `orsat` command. Its public face is the command line, not these modules."""

__all__: list[str] = []
