"""Fuels mixed, or fired together."""

from collections.abc import Sequence
from typing import Literal

from ..errors import OrsatError
from ..messages import msg
from ..properties.thermo import added, scaled
from .fuel import Fuel

BlendBasis = Literal["mass", "volume", "heat"]


def blend(name: str, parts: Sequence[tuple[Fuel, float]], by: BlendBasis) -> Fuel:
    """Fuels mixed or fired together, each with its share by mass, by gas volume or by net heat."""
    if by == "volume" and not all(fuel.kg_nm3 for fuel, _ in parts):
        raise OrsatError(msg('only gases blend by volume; set blend_by to "mass" or "heat"'))
    weighed = [(fuel, share * _kg_per_unit(fuel, by)) for fuel, share in parts]
    total_kg = sum(kg for _, kg in weighed)
    weighed = [(fuel, kg / total_kg) for fuel, kg in weighed]
    heat_by_kind = added((fuel.kind, kg * fuel.net_mj_kg) for fuel, kg in weighed)
    one_phase = len(heat_by_kind) == 1 and all(fuel.mol for fuel, _ in weighed)
    return Fuel(
        name=name,
        kind=max((fuel.kind for fuel, _ in weighed), key=heat_by_kind.__getitem__),
        atoms=tuple(added(*(scaled(fuel.atoms, kg) for fuel, kg in weighed)).items()),
        net_mj_kg=sum(heat_by_kind.values()),
        heating_value_source=msg("its components' heating values"),
        estimated=any(fuel.estimated for fuel, _ in weighed),
        moisture_mol=sum(fuel.moisture_mol * kg for fuel, kg in weighed),
        ash_kg=sum(fuel.ash_kg * kg for fuel, kg in weighed),
        gases=tuple(added(*(scaled(fuel.gases, kg) for fuel, kg in weighed)).items()),
        liquids=tuple(added(*(scaled(fuel.liquids, kg) for fuel, kg in weighed)).items()),
        bulk_kg=sum(fuel.bulk_kg * kg for fuel, kg in weighed),
        mol=sum((fuel.mol or 0) * kg for fuel, kg in weighed) if one_phase else None,
        density_kg_l=_density_kg_l(weighed),
        phases=_phases(name, weighed),
    )


def _density_kg_l(weighed: Sequence[tuple[Fuel, float]]) -> float | None:
    litres = [kg / fuel.density_kg_l for fuel, kg in weighed if fuel.density_kg_l]
    return 1 / sum(litres) if len(litres) == len(weighed) else None


def _phases(name: str, weighed: Sequence[tuple[Fuel, float]]) -> tuple[tuple[Fuel, float], ...]:
    """A gas fired with a liquid or a solid has a meter of its own."""
    flat = [(part, kg * share) for f, kg in weighed for part, share in f.phases or [(f, 1.0)]]
    groups = [[each for each in flat if bool(each[0].kg_nm3) == gas] for gas in (True, False)]
    if not all(groups):
        return ()
    return tuple((blend(name, group, "mass"), sum(kg for _, kg in group)) for group in groups)


def _kg_per_unit(fuel: Fuel, by: BlendBasis) -> float:
    return {"mass": 1.0, "volume": fuel.kg_nm3 or 0.0, "heat": 1 / fuel.net_mj_kg}[by]
