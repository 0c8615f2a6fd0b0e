"""Which of its boiler's fuels each row burns."""

from collections.abc import Mapping, Sequence
from math import isnan, nan
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Mask
from ..fuels.catalogue import shipped_fuels
from ..fuels.fuel import Fuel
from .boiler import Boiler
from .doubts import UNKNOWN_FUEL, doubts_in
from .flows import GAS_FLOWS, NO_FLOW, OTHER_FLOWS, gas_nm3_h, mass_kg_h
from .records import Readings, Samples
from .remarks import OWN_FUEL_WORDS

_LEAST_HEAT_SHARE = 0.01  # less is a pilot flame or a meter's offset


class FuelChoice(NamedTuple):
    """Row by row."""

    boilers: list[Boiler]  # each with the row's fuel as its `fuel`
    names: list[str]
    told: Mask  # on a boiler of several fuels: something said which
    untold: Mask
    unknown: Mask
    other_pct: Floats  # of the heat, from fuels other than the first


def choose_fuels(
    samples: Samples,
    owners: Sequence[Boiler],
    columns: dict[str, Floats],
    switches: Mapping[str, str],
) -> FuelChoice | None:
    """None when every row plainly burns its boiler's one fuel.

    The flows of a fuel that is not burning are taken out of `columns`.
    """
    several = any(boiler.other_fuels for boiler in {id(b): b for b in owners}.values())
    if not (several or "fuel_number" in columns or any(samples.fuel or ())):
        return None
    size = len(owners)
    told, untold, unknown = (np.zeros(size, dtype=bool) for _ in range(3))
    choice = FuelChoice([], [], told, untold, unknown, np.full(size, nan))
    numbers = columns["fuel_number"].tolist() if "fuel_number" in columns else [nan] * size
    meters = _Meters(columns, size)
    for row, (boiler, name) in enumerate(zip(owners, samples.fuel or [""] * size, strict=True)):
        stated = _stated(boiler, name, numbers[row])
        if stated is False:
            unknown[row] = True
        elif boiler.other_fuels:
            switched = boiler.fuel_named(switches.get(samples.boiler[row], ""))
            fuel, other_share = _burning(boiler, stated, switched, meters, row)
            told[row], untold[row] = fuel is not None, fuel is None
            choice.other_pct[row] = 100 * other_share
            boiler = boiler.burning(fuel or boiler.fuel)
            meters.keep_only(boiler.fuel, row)
        choice.boilers.append(boiler)
        choice.names.append(name if stated is False else boiler.fuel.name)
    return choice


def kept_fuels(stored: Readings, boilers: Mapping[str, Boiler]) -> list[str]:
    """For deriving rows again: each one's own fuel, or "" where it only had its boiler's."""
    rows = list(zip(stored.samples.boiler, stored.fuel, stored.assumed, stored.reason, strict=True))
    kept = {row: _kept(boilers[row[0]], *row[1:]) for row in set(rows)}
    return [kept[row] for row in rows]


def _kept(boiler: Boiler, name: str, assumed: str, reason: str) -> str:
    if not (OWN_FUEL_WORDS in assumed or UNKNOWN_FUEL in doubts_in(reason)):
        # A row with no figures says nothing of what it assumed.
        return name if not assumed and any(f.name == name for f in boiler.other_fuels) else ""
    if not boiler.fuel_named(name) and (was := shipped_fuels().get(name)):
        alike = [fuel for fuel in boiler.fuels if fuel.kind == was.kind]
        return alike[0].name if len(alike) == 1 else name  # a better analysis has replaced it
    return name


def _stated(boiler: Boiler, name: str, number: float) -> Fuel | bool | None:
    """The fuel that the row names or numbers; False if the boiler has no such fuel."""
    if name and (fuel := boiler.fuel_named(name)):
        return fuel
    if name and not all(map(boiler.fuel_named, name.split("+"))):
        return False
    if isnan(number):
        return None
    if not 0.75 <= number <= len(boiler.fuels) + 0.25 or abs(number - round(number)) > 0.25:
        return False
    return boiler.fuels[round(number) - 1]


def _burning(
    boiler: Boiler, stated: Fuel | bool | None, switched: Fuel | None, meters: "_Meters", row: int
) -> tuple[Fuel | None, float]:
    """The fuel, or None if nothing tells, and the share of the heat that is not the first's."""
    own = stated if isinstance(stated, Fuel) else None
    preferred = [fuel for fuel in (own, switched, *boiler.fuels) if fuel]
    gas = next((fuel for fuel in preferred if fuel.kg_nm3), None)
    rest = next((fuel for fuel in preferred if not fuel.kg_nm3), None)
    gas_share = meters.gas_share(boiler, gas, rest, row) if gas and rest else nan
    if gas and rest and _LEAST_HEAT_SHARE <= gas_share <= 1 - _LEAST_HEAT_SHARE:
        first_share = gas_share * (gas is boiler.fuel) + (1 - gas_share) * (rest is boiler.fuel)
        return boiler.co_fired(gas, rest, round(100 * gas_share)), 1 - first_share
    by_flow = None if isnan(gas_share) else gas if gas_share > 0.5 else rest
    fuel = own or by_flow or switched
    return fuel, float(fuel is not None and fuel is not boiler.fuel)


class _Meters:
    def __init__(self, columns: dict[str, Floats], size: int) -> None:
        self._columns, self._size = columns, size
        self._heat_mj_h: dict[tuple[int, int], list[float]] = {}
        for name in columns.keys() & {*GAS_FLOWS, *OTHER_FLOWS}:
            columns[name] = columns[name].copy()
        self._gas = [columns[name] for name in GAS_FLOWS if name in columns]
        self._rest = [columns[name] for name in OTHER_FLOWS if name in columns]

    def _heat(self, boiler: Boiler, fuel: Fuel, row: int) -> float:
        key = id(boiler), id(fuel)
        if key not in self._heat_mj_h:
            if fuel.kg_nm3:
                # With no pressure given, a meter's m³ is still near enough for a share.
                nm3_per_m3 = np.nan_to_num(boiler.settings.nm3_per_m3, nan=1.0)
                flow, mj = gas_nm3_h(self._columns, nm3_per_m3), fuel.kg_nm3 * fuel.net_mj_kg
            else:
                flow, mj = mass_kg_h(self._columns, fuel), fuel.net_mj_kg
            heat = np.where((flow > NO_FLOW) & (flow < 1e7), flow * mj, 0.0)
            self._heat_mj_h[key] = np.broadcast_to(heat, self._size).tolist()
        return self._heat_mj_h[key][row]

    def gas_share(self, boiler: Boiler, gas: Fuel, rest: Fuel, row: int) -> float:
        """Of the heat. NaN when neither flows."""
        gas_mj_h, rest_mj_h = self._heat(boiler, gas, row), self._heat(boiler, rest, row)
        return gas_mj_h / (gas_mj_h + rest_mj_h) if gas_mj_h or rest_mj_h else nan

    def keep_only(self, fuel: Fuel, row: int) -> None:
        """Another fuel's meter at rest is no sign that the burner has stopped."""
        if fuel.phases:
            return
        own, others = (self._gas, self._rest) if fuel.kg_nm3 else (self._rest, self._gas)
        has_own = any(not isnan(flow[row]) for flow in own)
        for flow in others:
            if has_own or flow[row] <= NO_FLOW:
                flow[row] = nan
