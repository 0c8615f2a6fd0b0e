"""Find a profile, apply what the site file changes in it, and validate the result."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..analysis.errors import OrsatError, did_you_mean
from ..analysis.messages import joined, msg
from .condition import NumberCondition
from .lines_profile import LinesProfile
from .modbus_profile import ModbusProfile
from .profile import Profile, channel_name
from .table import validate
from .toml_file import read_toml
from .vendor_profiles import (
    AkProfile,
    ElanProfile,
    EtaProfile,
    HartProfile,
    TestoProfile,
    ThermoxProfile,
)

ENTRY_POINT_GROUP = "orsat.drivers"

_SHIPPED = Path(__file__).parent / "profiles"
_MODELS: dict[str, type[Profile]] = {
    "modbus": ModbusProfile,
    "lines": LinesProfile,
    "elan": ElanProfile,
    "thermox": ThermoxProfile,
    "ak": AkProfile,
    "testo": TestoProfile,
    "hart": HartProfile,
    "eta": EtaProfile,
}

_CONDITIONS = frozenset(NumberCondition.model_fields)

Tables = Mapping[str, Any]


def shipped_profiles() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_SHIPPED.glob("*.toml"), key=lambda p: p.stem)}


def profile_path(name: str, folder: Path) -> Path:
    """The file of a shipped profile's name, or of a path that starts at `folder`."""
    shipped = shipped_profiles()
    if name in shipped:
        return shipped[name]
    path = folder / Path(name).expanduser()
    if path.suffix.lower() != ".toml" and not path.is_file():
        raise OrsatError(
            msg("unknown profile '{name}'{hint}", name=name, hint=did_you_mean(name, shipped))
        )
    return path


def load_profile(
    name: str, folder: Path, options: Tables | None = None, channels: Tables | None = None
) -> Profile:
    """The profile, with `options` over its top-level keys and `channels` over its channels."""
    path = profile_path(name, folder)
    label = Path(name) if path.parent == _SHIPPED else path
    data = {**read_toml(path), **(options or {})}
    try:
        model = _model_of(data.get("protocol"))
        data["channels"] = _merged_channels(data, channels or {})
    except OrsatError as error:
        raise OrsatError(joined([label, error], ": ")) from None
    return validate(model, data, label)


def outside_driver(protocol: str) -> Any:
    """The driver class that another package offers for this protocol."""
    from importlib.metadata import entry_points  # slow, and seldom needed

    offered = entry_points(group=ENTRY_POINT_GROUP)
    if protocol not in offered.names:
        hint = did_you_mean(protocol, [*_MODELS, *offered.names])
        raise OrsatError(msg("unknown protocol '{protocol}'{hint}", protocol=protocol, hint=hint))
    try:
        return offered[protocol].load()
    except Exception as error:
        raise OrsatError(
            msg(
                "the driver of '{protocol}' cannot be loaded: {error}",
                protocol=protocol,
                error=repr(error),
            )
        ) from error


def _model_of(protocol: object) -> type[Profile]:
    if not isinstance(protocol, str):
        raise OrsatError(msg("protocol is required: {names}", names=", ".join(_MODELS)))
    return _MODELS.get(protocol) or getattr(outside_driver(protocol), "profile_model", Profile)


def _merged_channels(profile: Tables, changes: Tables) -> dict[str, Any]:
    own = {channel_name(n): k for n, k in _table(profile.get("channels", {}), "channels").items()}
    if any(isinstance(change, Mapping) and "input" in change for change in changes.values()):
        own = {}  # this site is wired its own way, so the profile's guess must not linger
    shared = _table(profile.get("every_channel", {}), "every_channel")
    inputs = _table(profile.get("inputs", {}), "inputs")
    merged = {}
    for name in {**own, **changes}:
        if changes.get(name) is False and name in own:
            continue
        where = f"channels.{name}"
        keys, changed = _table(own.get(name, {}), where), _table(changes.get(name, {}), where)
        if not _CONDITIONS.isdisjoint(changed):  # a channel has one, so the site's replaces it
            keys = {key: value for key, value in keys.items() if key not in _CONDITIONS}
        keys |= changed
        wired = _input(inputs, str(keys.pop("input")), where) if "input" in keys else {}
        merged[name] = shared | wired | keys
    return merged


def _input(inputs: Tables, name: str, where: str) -> dict[str, Any]:
    if name not in inputs:
        known = msg("the profile has no inputs")
        if inputs:
            known = msg("choose from {names}", names=", ".join(inputs))
        raise OrsatError(
            msg("{where}: unknown input '{name}'; {known}", where=where, name=name, known=known)
        )
    return _table(inputs[name], f"inputs.{name}")


def _table(value: object, where: str) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise OrsatError(msg("{where} should be a table, as in [{where}]", where=where))
    return dict(value)
