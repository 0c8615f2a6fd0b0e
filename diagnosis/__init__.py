"""What is wrong with a boiler, how sure that is, and what it costs."""

from .questions import diagnose
from .results import Diagnosis
from .stored import keep, last_diagnosis

__all__ = ["Diagnosis", "diagnose", "keep", "last_diagnosis"]
