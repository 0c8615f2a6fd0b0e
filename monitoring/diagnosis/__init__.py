"""What is wrong with a boiler, how sure that is, and what it costs."""

from .keeping import keep, last_diagnosis
from .questions import diagnose
from .results import Diagnosis

__all__ = ["Diagnosis", "diagnose", "keep", "last_diagnosis"]
