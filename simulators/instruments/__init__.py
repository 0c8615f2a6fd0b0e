"""Every instrument that can be simulated, by the name of the profile that reads it."""

from collections.abc import Iterator, Mapping
from functools import cache

from ...analysis.errors import OrsatError, did_you_mean
from ...analysis.messages import msg
from ...config.profile_file import shipped_profiles
from .ak import Ak
from .base import Instrument
from .eta import Eta
from .from_profile import simulator_of
from .fuji import FujiZpa
from .generic import Portable, Probe
from .hart import Hart
from .input_modules import MoxaE1240, MoxaE1262, WaveshareAi8
from .oxy_lc import OxyLc
from .servomex import Servomex4000, Servomex4000Modbus, Servomex5200
from .testo import Testo300
from .thermox import Thermox2000
from .ultramat import Ultramat23

_KINDS: tuple[type[Instrument], ...] = (
    *(Probe, Portable),
    *(OxyLc, Thermox2000, WaveshareAi8, MoxaE1240, MoxaE1262),
    *(Testo300, Servomex5200),
    *(Ultramat23, FujiZpa, Servomex4000, Servomex4000Modbus, Ak),
    *(Hart, Eta),
)
HAND_WRITTEN = {kind.name: kind for kind in _KINDS}


class _Shipped(Mapping[str, type[Instrument]]):
    """A profile is read only when its simulator is asked for."""

    def __getitem__(self, name: str) -> type[Instrument]:
        if name not in shipped_profiles():
            raise KeyError(name)
        return HAND_WRITTEN.get(name) or _from_shipped(name)

    def __iter__(self) -> Iterator[str]:
        return iter({**HAND_WRITTEN, **shipped_profiles()})

    def __len__(self) -> int:
        return len(shipped_profiles())


_from_shipped = cache(simulator_of)
INSTRUMENTS: Mapping[str, type[Instrument]] = _Shipped()


def find_instrument(name: str) -> type[Instrument]:
    """The simulator of a shipped profile's name, or of a profile's file."""
    if name in INSTRUMENTS:
        return INSTRUMENTS[name]
    if name.lower().endswith(".toml"):
        return simulator_of(name)
    raise OrsatError(
        msg("unknown instrument '{name}'{hint}", name=name, hint=did_you_mean(name, INSTRUMENTS))
    )
