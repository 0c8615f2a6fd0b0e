"""An operator's word on which fuel a boiler burns."""

from typing import Any

from ..analysis.errors import OrsatError, did_you_mean
from ..analysis.fuels.names import fuel_label, shipped_name
from ..analysis.messages import msg
from ..config.language import Translator
from ..config.site import Site, site_fuels
from ..monitoring.fuel_switches import read_switch, save_switch
from ..storage.readings.queries import read_latest
from ..storage.sql.database import Database


def _fuel_names(site: Site, boiler: str) -> list[str]:
    return [fuel.name for fuel in site.boiler(boiler).as_boiler(site_fuels(site)).fuels]


def switch_fuel(site: Site, database: Database, boiler: str, fuel: str, user: str | None) -> None:
    """It holds for the readings to come, wherever no signal or flow tells their fuel."""
    names = _fuel_names(site, boiler)
    if len(names) == 1:
        raise OrsatError(msg("boiler '{boiler}' has no other_fuels", boiler=boiler))
    name = fuel if fuel in names else shipped_name(fuel)
    if name is None or name not in names:
        raise OrsatError(
            msg(
                "boiler '{boiler}' does not burn '{fuel}'{hint}",
                boiler=boiler,
                fuel=fuel,
                hint=did_you_mean(fuel, names),
            )
        )
    save_switch(database, boiler, name, user)


def fuel_state(site: Site, database: Database, boiler: str, words: Translator) -> dict[str, Any]:
    """The boiler's fuels, the switch, and the fuel of the newest reading that has figures."""
    names = _fuel_names(site, boiler)
    switch = read_switch(database, boiler)
    latest = read_latest(database, boiler=boiler)
    firing = [row for row in range(len(latest)) if latest.assumed[row]]
    newest = max(firing, key=latest.samples.time_ms.__getitem__, default=None)

    def named(name: str) -> dict[str, str]:
        return {"name": name, "label": words.say(fuel_label(name))}

    return {
        "fuels": [named(name) for name in names],
        "switch": switch._asdict() if switch and switch.fuel in names else None,
        "burning": None if newest is None else named(latest.fuel[newest]),
    }
