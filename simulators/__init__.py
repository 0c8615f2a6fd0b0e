"""One physical boiler, seen through simulated instruments on real protocols."""

from .boiler import SimulatedBoiler
from .simulator import Simulator, serve
from .source import Fixed, Source

__all__ = ["Fixed", "SimulatedBoiler", "Simulator", "Source", "serve"]
