"""The AK protocol, after the manuals of the Emerson NGA 2000 and the CAI 600 and 700."""

import time
from dataclasses import dataclass, field
from typing import Literal

from ...analysis.messages import msg
from ..faults import Feature
from .base import Instrument, Seen, SimulatedChannel, Wiring, take_between

_STX, _ETX = b"\x02", b"\x03"
_STATES = {"ok": "SMGA", "warming": "STBY", "calibrating": "SATK", "fault": "SMGA"}
_FLOW_ERROR = "1"


@dataclass
class Ak(Instrument):
    name = "ak"
    summary = msg("Emerson or CAI analyzer, AK protocol")
    omits = msg(
        "Bus addresses, control commands and ranges. No real AKON reply was at hand, so its "
        "layout follows the manuals' words."
    )
    basis = "dry"

    channels: tuple[SimulatedChannel, ...] = (
        SimulatedChannel("co_ppm", "ppm", 1),
        SimulatedChannel("co2_pct", "ppm", 0),
        SimulatedChannel("o2_pct", "ppm", 0),
    )
    maker: Literal["emerson", "cai"] = "emerson"  # CAI: `_` as filler, and a time after the values
    _started: float = field(default_factory=time.monotonic, init=False, repr=False)

    @property
    def features(self) -> set[Feature]:
        return {"polled"}

    def wiring(self) -> Wiring:
        return {c.quantity: {"input": n, "unit": c.unit} for n, c in enumerate(self.channels, 1)}

    def take_request(self, received: bytearray) -> bytes | None:
        return take_between(received, _STX, _ETX)

    def answer(self, request: bytes) -> bytes:
        code, _, target = request[1:].decode("latin-1").partition(" ")
        seen = self.look(request)
        data = self._data(code, target, seen)
        words = [code if data is not None else "????", str(int(seen.state == "fault"))]
        filler = b"_" if self.maker == "cai" else request[:1] or b" "
        return _STX + filler + " ".join(words + (data or [])).encode("latin-1") + _ETX

    def _data(self, code: str, target: str, seen: Seen) -> list[str] | None:
        targets = [f"K{number}" for number in range(len(self.channels) + 1)]
        if code not in ("AKON", "ASTZ", "ASTF", "ASTA", "AKEN"):
            return None
        if target not in targets:
            return ["NA" if target.startswith("K") else "SE"]
        number, failed = targets.index(target), seen.state == "fault"
        if code == "AKON":
            asked = self.channels[number - 1 : number] if number else self.channels
            tenths = round(10 * (time.monotonic() - self._started))
            return [seen.text(c) or "#" for c in asked] + [str(tenths)] * (self.maker == "cai")
        return {
            "ASTZ": ["SREM", _STATES[seen.state]],
            "ASTF": [_FLOW_ERROR] * failed,
            "ASTA": ["K1"] * failed,
            "AKEN": ["SIMULATOR"],
        }[code]
