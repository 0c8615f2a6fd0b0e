"""The heat that the fuel meters saw. They run on while the analyzer is dead."""

from typing import NamedTuple

import numpy as np

from ...analysis.arrays import Floats
from ...analysis.fuels.fuel import Fuel
from ...analysis.readings.doubts import FLOWS
from ...analysis.readings.flows import GAS_FLOWS, OTHER_FLOWS
from .fuels import BoilerFuels
from .operation import Operation


class MeteredHeat(NamedTuple):
    """By row."""

    kw: Floats
    known_h: Floats
    fuel_shares: dict[Fuel, Floats]


def metered_heat(operation: Operation, fuels: BoilerFuels) -> MeteredHeat:
    """As it was stored with the readings, or from the flows of those that got no figures."""
    rows = operation.rows
    shares = dict.fromkeys(fuels.boiler.fuels, np.zeros(len(rows)))
    for name, share in operation.fuel_shares.items():
        fuel = fuels.fuel(name)
        shares[fuel] = shares.get(fuel, 0) + share
    flow_share = np.max([rows.share(name) for name in FLOWS], axis=0) * (rows.status != "fault")
    by_fuel = _from_flows(operation, fuels, shares, flow_share)
    flows_kw = np.sum(list(by_fuel.values()), axis=0)
    by_flows = (flow_share > rows.share("heat_input_kw")) & (flows_kw > 0)
    kw = np.where(by_flows, flows_kw, np.nan_to_num(rows["heat_input_kw_mean"]))
    for fuel, share in shares.items():
        shares[fuel] = np.divide(by_fuel.get(fuel, 0), flows_kw, out=share.copy(), where=by_flows)
    measured = np.where(by_flows | (kw == 0), flow_share, rows.share("heat_input_kw"))
    kw = np.where(operation.firing_share == 0, kw * measured, kw)  # a stop with no value is zero
    return MeteredHeat(kw, operation.counted_h(kw, measured), shares)


def _from_flows(
    operation: Operation, fuels: BoilerFuels, shares: dict[Fuel, Floats], flow_share: Floats
) -> dict[Fuel, Floats]:
    """In kW. A gas meter's flow is a gas's, and any other meter's is another fuel's."""
    rows, boiler = operation.rows, fuels.boiler
    gases = [fuel for fuel in boiler.fuels if fuel.kg_nm3]
    others = [fuel for fuel in boiler.fuels if not fuel.kg_nm3]
    groups: list[tuple[list[Fuel], tuple[str, ...]]] = [(gases, GAS_FLOWS), (others, OTHER_FLOWS)]
    heat_kw = {}
    for group, names in groups if gases and others else [(gases or others, FLOWS)]:
        flows = {
            name: rows[f"{name}_mean"] * rows.share(name) / np.where(flow_share, flow_share, np.nan)
            for name in names
        }
        rest = 1 - np.sum([shares[fuel] for fuel in group], axis=0)
        for fuel in group:
            share = shares[fuel] + rest * (fuel is group[0])
            heat_kw[fuel] = np.nan_to_num(boiler.burning(fuel).metered(flows)[0] * share)
    return heat_kw
