"""What each figure is made from."""

from collections.abc import Collection, Iterator

from ...analysis.combustion.emissions import POLLUTANTS
from ...analysis.fuels.fuel import Fuel
from ..quantities import FIGURES, TYPED

_EFFICIENCIES = {name for name in FIGURES if "efficiency" in name}
_FROM_TEMPERATURES = {"flue_loss_pct", "siegert_loss_pct", "condensation_gain_pct"} | (
    _EFFICIENCIES - {"combustion_efficiency_pct"}
)


def gas_of(figure: str) -> str:
    """Such as `nox` for `nox_mg_nm3`."""
    gas = figure.partition("_")[0]
    return "nox" if gas in ("no", "no2") else gas


def followed_as(figure: str) -> str:
    """The name under which the rest of a log is searched for a worse value of this figure."""
    return "heat" if figure in _FROM_TEMPERATURES else gas_of(figure)


def is_emission(figure: str) -> bool:
    return gas_of(figure) in (*POLLUTANTS, "dust", "organic")


def inputs_of(figure: str, fuel: Fuel) -> list[str]:
    """What must be measured for a figure, with an analyzer that gives dry O2 and NOx."""
    return [*needed_for(figure, (), wet=False), *counted_as_zero(figure, fuel, ["nox_ppm"])]


def needed_for(name: str, inputs: Collection[str], wet: bool) -> Iterator[str]:
    if name in TYPED:
        yield name
    if name not in TYPED or wet:
        yield "co2_pct" if "co2_pct" in inputs and name != "siegert_loss_pct" else "o2_pct"
    if name in _FROM_TEMPERATURES:
        yield from ("flue_temp_c", "air_temp_c")
    gas = f"{name.partition('_')[0]}_ppm"
    if name not in TYPED and gas in ("co_ppm", "so2_ppm", "nox_ppm"):
        yield "no_ppm" if gas == "nox_ppm" and "no_ppm" in inputs and gas not in inputs else gas


def counted_as_zero(name: str, fuel: Fuel, inputs: Collection[str]) -> tuple[str, ...]:
    if name == "characteristic_efficiency_pct":
        return ("radiation_loss_pct", *(["residue_loss_pct"] if fuel.kind == "solid" else []))
    if name in _EFFICIENCIES or name == "unburnt_loss_pct":
        return ("co_ppm",)
    return no2_lacking(inputs) if name.startswith("nox_") else ()


def no2_lacking(inputs: Collection[str]) -> tuple[str, ...]:
    return () if "nox_ppm" in inputs or "no2_ppm" in inputs else ("no2_ppm",)
