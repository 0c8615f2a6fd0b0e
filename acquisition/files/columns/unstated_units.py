"""The unit of a column whose heading gives none, where the rest of the file leaves little doubt."""

from statistics import median

from .headings import Heading
from .vocabulary import NOT_ENGLISH

_WARMEST_ROOM_C = 45  # as °F, colder than a boiler room


def infer_unit(
    name: str, heading: Heading, headings: list[Heading], values: dict[str, list[float]]
) -> str:
    """The unit, or nothing. `values` has the first numbers of each quantity that was found."""
    units = {other.unit for other in headings}
    highest = max(values[name], default=0.0)
    if name.endswith("_temp_c"):
        return _degrees(heading, units & {"°C", "°F", "K"}, values.get("air_temp_c", []))
    if name.endswith("_ppm"):
        could_be_percent = 0 < highest < 1 and name in ("co_ppm", "h2_ppm", "hc_ppm")
        by_mass = "ppm" not in units and any(unit.startswith("mg") for unit in units)
        return "" if could_be_percent or by_mass else "ppm"
    if name.endswith("_pct") and name != "load_pct":  # a load may be in MW
        could_be_fraction = 0 < highest <= (0.21 if name == "o2_pct" else 1)
        too_high = bool(values[name]) and median(values[name]) > 110
        return "" if could_be_fraction or too_high else "%"
    return ""


def _degrees(heading: Heading, stated: set[str], air: list[float]) -> str:
    if stated:
        return stated.pop() if len(stated) == 1 else ""
    if air:
        return "°C" if median(air) <= _WARMEST_ROOM_C else ""
    return "°C" if NOT_ENGLISH & set(heading.words) else ""
