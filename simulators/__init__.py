"""One physical boiler, seen through simulated instruments on real protocols."""

from .simulator import Simulator, serve
from .source import Fixed, Source

__all__ = ["Fixed", "Simulator", "Source", "serve"]
