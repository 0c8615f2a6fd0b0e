"""The simulator of any Modbus or text-line profile, made from the profile itself."""

import re
import tomllib
from dataclasses import make_dataclass
from pathlib import Path
from typing import Any

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...config.lines_profile import LinesProfile
from ...config.modbus_profile import ModbusProfile
from ...config.profile_file import load_profile, shipped_profiles
from .base import Instrument, Seen
from .lines_from_profile import LinesFromProfile, record_lines
from .modbus_from_profile import ModbusFromProfile

_OMITS = msg(
    "All that its profile does not read. It is made from the profile, so it cannot show a "
    "mistake in it."
)


def simulator_of(name: str) -> type[Instrument]:
    """`name` is a shipped profile or a file. It is wired as the profile's `example` says."""
    example = _example(name)
    profile = load_profile(name, Path.cwd(), example.get("options"), example.get("channels"))
    if not isinstance(profile, ModbusProfile | LinesProfile):
        raise OrsatError(msg("{name}: only Modbus and text-line profiles can be served", name=name))
    if not profile.channels:
        raise OrsatError(
            msg("{name}: list its channels, in the profile or in its example", name=name)
        )
    connect = str(example.pop("connect", ""))
    example["profile"] = name if name in shipped_profiles() else str(Path(name).absolute())
    base: type[Instrument]
    members: dict[str, Any] = {
        "name": re.sub(r"[^A-Za-z0-9_-]", "-", Path(name).stem),
        "summary": profile.title,
        "omits": _OMITS,
        "basis": example.get("basis") or profile.basis or "wet",
        "profile": profile,
        "settings": lambda self: example | base.settings(self) | {"profile": example["profile"]},
    }
    defaults: list[tuple[str, Any, Any]] = [("unit", int, profile.defaults.unit)]
    if isinstance(profile, ModbusProfile):
        base = ModbusFromProfile
        is_tcp = connect.startswith("tcp://") or (not connect and _names_no_line(profile))
        has_floats = any(one.type.startswith("float") for one in profile.channels.values())
        members["scheme"] = "tcp" if is_tcp else "socket"
        members["own_features"] = {"floats"} if has_floats else set()
        members["units"] = range(256) if is_tcp else base.units
    else:
        base = LinesFromProfile
        _check_form(name, profile)
        is_addressed = profile.requests_to(1) != profile.requests_to(2)
        members["units"] = range(256) if is_addressed else range(defaults[0][2], defaults[0][2] + 1)
        defaults.append(("interval_s", float, profile.defaults.interval_s))
    return make_dataclass(f"Simulated{base.__name__}", defaults, bases=(base,), namespace=members)


def _example(name: str) -> dict[str, Any]:
    try:
        return tomllib.loads(load_profile(name, Path.cwd()).example)
    except tomllib.TOMLDecodeError as error:
        raise OrsatError(
            msg("{name}: its example is not TOML: {error}", name=name, error=error)
        ) from None


def _names_no_line(profile: ModbusProfile) -> bool:
    return profile.defaults.model_fields_set.isdisjoint({"baud", "parity", "framing", "pause_s"})


def _check_form(name: str, profile: LinesProfile) -> None:
    lines = record_lines(profile, Seen(dict.fromkeys(profile.channels, 1.0), "ok"))
    needs_sample = profile.field_pattern or profile.more_requests
    fits = not profile.pattern or profile.checksum or all(map(profile.pattern.fullmatch, lines))
    if not fits or (needs_sample and not profile.sample_line):
        raise OrsatError(msg("{name}: give a sample_line that has the profile's form", name=name))
