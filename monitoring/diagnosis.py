"""The names of `orsat.diagnosis`, for programs that import them from here."""

from ..diagnosis import Diagnosis, diagnose, keep, last_diagnosis

__all__ = ["Diagnosis", "diagnose", "keep", "last_diagnosis"]
