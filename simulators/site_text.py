"""The site file that reads a set of simulators."""

import json
from collections.abc import Mapping

BOILER = "b1"


def site_text(fuel: str, analyzers: Mapping[str, Mapping[str, object]]) -> str:
    """TOML for one boiler with these analyzer tables. Names must be bare TOML keys."""
    tables: dict[str, Mapping[str, object]] = {
        "site": {"id": "simulated"},
        f"boilers.{BOILER}": {"fuel": fuel, "rated_kw": 2000, "air_temp_c": 20},
    }
    tables |= {f"analyzers.{name}": {"boiler": BOILER, **keys} for name, keys in analyzers.items()}
    return "\n".join(f"[{name}]\n{_lines(keys)}" for name, keys in tables.items())


def _lines(keys: Mapping[str, object]) -> str:
    flat: dict[str, object] = {}
    for key, value in keys.items():
        flat |= (
            {f"{key}.{k}": v for k, v in value.items()}
            if isinstance(value, Mapping)
            else {key: value}
        )
    return "".join(f"{key} = {_value(value)}\n" for key, value in flat.items())


def _value(value: object) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key} = {_value(inner)}" for key, inner in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)  # TOML spells these as JSON does
