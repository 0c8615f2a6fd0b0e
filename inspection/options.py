"""The option of `orsat inspect` that gives each missing value or fact."""

from .rules.pack import Pack

VALUE_OPTIONS = {
    "o2_pct": "--o2",
    "co2_pct": "--co2",
    "co_ppm": "--co",
    "nox_ppm": "--nox",
    "flue_temp_c": "--flue-temp",
    "air_temp_c": "--air-temp",
    "draught_pa": "--draught",
    "room_co_ppm": "--room-co",
    "water_in_temp_c": "--water-in",
    "water_out_temp_c": "--water-out",
}
_FACT_OPTIONS = {
    "rated_kw": "--rated-kw",
    "rated_input_kw": "--rated-input-kw",
    "plant_kw": "--plant-kw",
    "plant_input_kw": "--plant-input-kw",
    "commissioned_on": "--commissioned-on",
    "condensing": "--condensing or --not-condensing",
}


def value_option(name: str) -> str:
    if name == "smoke_number":
        return "--smoke"
    return VALUE_OPTIONS.get(name, f"--value {name}=NUMBER")


def fact_option(pack: Pack, name: str) -> str:
    if name in _FACT_OPTIONS:
        return _FACT_OPTIONS[name]
    return f"--fact {name}={'|'.join(str(choice).lower() for choice in pack.choices[name])}"
