"""Every figure of one load point, with its uncertainty and what it lacks."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from math import isfinite, nan
from typing import Any, NamedTuple

import numpy as np

from ...analysis.arrays import Floats
from ...analysis.combustion.emissions import POLLUTANTS, at_reference_o2
from ...analysis.combustion.siegert import siegert_loss_pct
from ...analysis.quantities import MEASURED
from ...analysis.readings.attended import attended_doubts
from ...analysis.readings.boiler import Boiler
from ...analysis.readings.calculate import analyze
from ...analysis.readings.derive import derive
from ...analysis.readings.doubts import Doubt, doubts_in
from ...analysis.readings.records import Basis, Readings, Sample, Samples
from ...analysis.toolbox.forward import as_measured, burn
from ...analysis.toolbox.uncertainty import TYPICAL_ACCURACY, Accuracy, propagate
from ..quantities import FIGURES, TYPED, label
from ..records.record import Origin, Value
from ..records.text import Text, listed, say
from ..rules.conditions import Facts
from ..rules.pack import Pack
from .inputs import counted_as_zero, needed_for, no2_lacking

_RESULTS = (
    *("efficiency_net_pct", "efficiency_gross_pct", "flue_loss_pct", "condensation_gain_pct"),
    *("boiler_efficiency_pct", "excess_air_pct", "air_ratio", "o2_dry_pct", "co2_dry_pct"),
    *("co_air_free_ppm", "nox_mg_nm3", "so2_mg_nm3", "o2_reference_pct", "dew_point_c"),
)
_AIR_FREE_CO = ("co_air_free_ppm", "co_undiluted_ppm")


class Method(NamedTuple):
    boiler: Boiler
    accuracy: Accuracy = TYPICAL_ACCURACY


class Estimate(NamedTuple):
    """With something `missing`, the value is NaN, or else a best case that counts it as zero."""

    value: float
    uncertainty: float | None
    missing: tuple[str, ...] = ()


class Formula(NamedTuple):
    """What a pack adds to the analysis."""

    siegert: tuple[float, float] | None = None
    reference_o2_pct: float | None = None


class Figures:
    """In the figures, unlike in `measured`, every gas is on the dry basis."""

    def __init__(self, means: Sample, typed: Mapping[str, float], method: Method) -> None:
        self._means, self._typed, self._method = means, typed, method
        self._lent = means.borrowed or {}
        self._inputs = {
            **typed,
            **means.values,
            **{n: loan.value for n, loan in self._lent.items()},
        }
        self._tables: dict[Formula, dict[str, Estimate]] = {}
        self.fuel = method.boiler.fuel
        self._readings: dict[tuple[float, ...], Readings] = {}
        readings = self._reading(self._inputs)
        self.status, reasons = readings.status[0], readings.reason
        if method.boiler.confirmed_doubts:  # to say which of them arose
            unconfirmed = replace(method.boiler, confirmed_doubts=frozenset())
            reasons = [*self._derive(self._inputs, unconfirmed).reason, *reasons]
        self.doubts = list({d.id: d for reason in reasons for d in doubts_in(reason)}.values())

    def number(self, name: str) -> float:
        return self._plain[name]

    @cached_property
    def _plain(self) -> dict[str, float]:
        return self._calculate(self._inputs, Formula())

    @property
    def has_air_ratio(self) -> bool:
        return isfinite(self.number("air_ratio"))

    @property
    def load_pct(self) -> float:
        """As measured, or else by the fuel flow. Input over rated output errs on the high side."""
        if isfinite(measured_pct := self.number("load_pct")):
            return measured_pct
        return 100 * self.number("heat_input_kw") / (self._method.boiler.rated_kw or nan)

    def doubts_as_attended(self, more: Iterable[Doubt], low_fire: bool) -> list[Doubt]:
        found = [*self.doubts, *more]
        if self.status != "ok":
            return list(dict.fromkeys(found))
        return attended_doubts(found, self.number, self._method.boiler, low_fire=low_fire)

    def given(self, name: str) -> float:
        """As it was measured or typed, even where the reading gives no figures."""
        return self._inputs.get(name, nan)

    def estimate(
        self, name: str, pack: Pack, facts: Facts, o2_pct: float | None = None
    ) -> Estimate:
        """A boiler's default never stands in for a measurement that a rule judges."""
        needed = needed_for(name, self._inputs, wet=self._basis(name) == "wet")
        if missing := tuple(n for n in needed if n not in self._inputs):
            # Air-free CO is never less than what was measured.
            at_least = name in _AIR_FREE_CO and self.status == "ok"
            return Estimate(self.given("co_ppm") if at_least else nan, None, missing)
        formula = _formula(name, pack, facts) if o2_pct is None else Formula(None, o2_pct)
        estimate = self._table(formula)[name]
        zeros = tuple(
            n for n in counted_as_zero(name, self.fuel, self._inputs) if n not in self._inputs
        )
        return estimate._replace(missing=zeros)

    def value(self, name: str, pack: Pack, facts: Facts) -> Value | None:
        value, uncertainty, _ = self._table(_formula(name, pack, facts))[name]
        return _value(name, value, uncertainty=uncertainty) if isfinite(value) else None

    def measured(self) -> dict[str, Value]:
        def origin(name: str) -> Origin:
            return (
                "typed" if name in self._typed else "borrowed" if name in self._lent else "measured"
            )

        return {
            name: _value(name, self._inputs[name], basis=self._basis(name), origin=origin(name))
            for name in TYPED
            if name in self._inputs and name != "flame"
        }

    def results(self, pack: Pack, facts: Facts) -> dict[str, Value]:
        values = {name: value for name in _RESULTS if (value := self.value(name, pack, facts))}
        dull = {
            "condensation_gain_pct": not self.number("condensation_gain_pct") > 0,
            "o2_dry_pct": self._basis("o2_pct") == "dry" and "o2_pct" in self._inputs,
            "o2_reference_pct": not values.keys() & {"nox_mg_nm3", "so2_mg_nm3"},
        }
        return {name: value for name, value in values.items() if not dull.get(name)}

    def efficiency_gain_at(self, excess_air_pct: float) -> float:
        """Points of net efficiency that this excess air would give, at the same temperatures."""
        names = ("flue_temp_c", "air_temp_c", "air_rh_pct", "pressure_kpa")
        around: dict[str, Any] = {
            name: self._inputs[name] for name in names if name in self._inputs
        }

        def efficiency(excess_pct: float) -> float:
            o2_pct = as_measured(burn(self.fuel, 1 + excess_pct / 100), "dry")["o2_pct"]
            return float(analyze(self._method.boiler, o2_pct=o2_pct, **around).efficiency_net_pct)

        return efficiency(excess_air_pct) - efficiency(self.number("excess_air_pct"))

    def assumed(self) -> Iterator[Text]:
        if not self.has_air_ratio:
            return
        defaults = [
            listed([label(name), say("report.amount", value=value, unit=TYPED[name].unit)], " ")
            for name in ("air_temp_c", "air_rh_pct", "pressure_kpa")
            if name not in self._inputs
            and isfinite(value := getattr(self._method.boiler.defaults, name))
        ]
        if defaults:
            yield say("report.assumed.defaults", values=listed(defaults, "; "))
        holds = {
            "no_co": "co_ppm" not in self._inputs,
            "no_o2": "o2_pct" not in self._inputs,
            "no_no2": isfinite(self.number("nox_mg_nm3")) and bool(no2_lacking(self._inputs)),
            "estimated_heat": self.fuel.estimated,
            "accuracy_usual": self._method.accuracy == TYPICAL_ACCURACY,
            "accuracy_stated": self._method.accuracy != TYPICAL_ACCURACY,
        }
        yield from (say(f"report.assumed.{key}") for key, said in holds.items() if said)

    def _basis(self, name: str) -> Basis | None:
        if not FIGURES[name].on_basis:
            return None
        return self._lent[name].basis if name in self._lent else self._means.basis

    def _table(self, formula: Formula) -> dict[str, Estimate]:
        if formula not in self._tables:
            values = self._calculate(self._inputs, formula)

            def as_one_array(inputs: Mapping[str, Any]) -> dict[str, Floats]:
                figures = self._calculate(inputs, formula)
                return {"all": np.array([figures.get(name, nan) for name in values])}

            spreads = propagate(as_one_array, self._inputs, self._method.accuracy)["all"]
            self._tables[formula] = {
                name: Estimate(value, spread if spread > 1e-9 else None)
                for (name, value), spread in zip(
                    values.items(), np.ravel(spreads).tolist(), strict=True
                )
            }
        return self._tables[formula]

    def _reading(self, inputs: Mapping[str, Any]) -> Readings:
        """Every formula's uncertainty takes the same steps, so each is derived once."""
        key = tuple(map(float, inputs.values()))
        if key not in self._readings:
            self._readings[key] = self._derive(inputs, self._method.boiler)
        return self._readings[key]

    def _derive(self, inputs: Mapping[str, Any], boiler: Boiler) -> Readings:
        sample = replace(
            self._means,
            values={
                n: float(v) for n, v in inputs.items() if n in MEASURED and n not in self._lent
            },
            borrowed={n: loan._replace(value=float(inputs[n])) for n, loan in self._lent.items()},
        )
        return derive(Samples.of([sample]), {sample.boiler: boiler})

    def _calculate(self, inputs: Mapping[str, Any], formula: Formula) -> dict[str, float]:
        readings = self._reading(inputs)
        status = readings.status[0]
        derived = {name: float(column[0]) for name, column in readings.derived.items()}
        if formula.reference_o2_pct is not None and "o2_reference_pct" in derived:
            own_pct, wanted_pct = derived["o2_reference_pct"], formula.reference_o2_pct
            for name in derived.keys() & {f"{gas}_mg_nm3" for gas in POLLUTANTS}:
                derived[name] = float(at_reference_o2(derived[name], own_pct, wanted_pct))
            derived["o2_reference_pct"] = wanted_pct if isfinite(own_pct) else nan
        known = dict.fromkeys(FIGURES, nan) | {n: float(v) for n, v in inputs.items()} | derived
        to_dry = {"dry": 1.0, "wet": 100 / (100 - known["h2o_wet_pct"])}
        for name in inputs:
            if basis := self._basis(name):
                known[name] = max(known[name], 0) * to_dry[basis] if status == "ok" else nan
        o2_pct = known["o2_dry_pct"]
        known["co_undiluted_ppm"] = float(at_reference_o2(known["co_ppm"], o2_pct, 0.0))
        other_losses_pct = inputs.get("radiation_loss_pct", 0) + inputs.get("residue_loss_pct", 0)
        known["characteristic_efficiency_pct"] = 100 - known["flue_loss_pct"] - other_losses_pct
        if formula.siegert:
            temps_c = known["flue_temp_c"], known["air_temp_c"]
            known["siegert_loss_pct"] = float(siegert_loss_pct(o2_pct, *temps_c, *formula.siegert))
        return known


def _formula(name: str, pack: Pack, facts: Facts) -> Formula:
    if name == "siegert_loss_pct":
        return Formula(next(((row.a, row.b) for row in pack.siegert if row.applies(facts)), None))
    return Formula(
        None, next((row.o2_pct for row in pack.reference_o2 if row.applies(facts)), None)
    )


def _value(name: str, value: float, **more: Any) -> Value:
    quantity = FIGURES[name]
    return Value(
        value=value, unit=quantity.unit, decimals=quantity.decimals, label=label(name), **more
    )
