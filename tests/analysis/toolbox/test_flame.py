import sys

import cantera
import pytest
from pytest import approx

from orsat.analysis import OrsatError, adiabatic_flame
from orsat.analysis.toolbox.equilibrium import _cantera
from orsat.analysis.toolbox.flame import equilibrium_at


def test_equilibrium_at_a_temperature_agrees_with_gri_mech():
    gas = cantera.Solution("gri30.yaml")
    gas.TPX = 2400, 5e5, {"CH4": 1, "O2": 1.8, "N2": 1.8 * 3.76}
    gas.equilibrate("TP")
    ours = equilibrium_at("methane", 0.9, 2400, 500, air="textbook")
    for species in ("CO", "H2", "H2O", "NO"):
        assert ours.wet_ppm[species] == approx(1e6 * gas[species].X[0], rel=0.05)


def test_flames_in_oxygen():
    # The usual handbook figures for stoichiometric flames at one atmosphere.
    for name, temp_k in (("methane", 3053), ("hydrogen", 3080), ("acetylene", 3342)):
        flame = adiabatic_flame(name, products="equilibrium", air="oxygen")
        assert flame.temp_k == approx(temp_k, abs=10)


@pytest.mark.parametrize("name", ["coal", "bagasse", "fuel-oil", "ethanol", "ammonia"])
@pytest.mark.parametrize("constant", ["pressure", "volume"])
def test_a_cool_flame_barely_dissociates(name, constant):
    complete, equilibrium = (
        adiabatic_flame(name, 4, constant=constant, products=products).temp_k
        for products in ("complete", "equilibrium")
    )
    assert complete == approx(equilibrium, abs=2)


def test_the_fuel_may_stay_cold_while_the_air_is_preheated():
    cold, air_only, both = (
        adiabatic_flame("methane", reactants_c=air_c, fuel_temp_c=fuel_c).temp_k
        for air_c, fuel_c in ((25, 25), (400, 25), (400, None))
    )
    assert cold + 200 < air_only < both


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"air_ratio": 0.8}, "ask for equilibrium"),
        ({"air_ratio": 0.2, "products": "equilibrium"}, "forms soot"),
        ({"air_ratio": float("nan")}, "the air ratio is nan"),
        ({"reactants_c": -300}, "reactants' temperature"),
        ({"constant": "entropy"}, "pressure or volume"),
        ({"air": "oxygen", "constant": "volume", "reactants_c": 900}, "above the data"),
    ],
)
def test_mistakes_are_named(options, message):
    with pytest.raises(OrsatError, match=message):
        adiabatic_flame("methane", **options)


def test_only_equilibrium_needs_cantera(monkeypatch):
    monkeypatch.setitem(sys.modules, "cantera", None)
    _cantera.cache_clear()
    assert adiabatic_flame("methane").temp_k == approx(2327, abs=1)
    with pytest.raises(OrsatError, match=r"orsat\[equilibrium\]"):
        adiabatic_flame("methane", products="equilibrium")
