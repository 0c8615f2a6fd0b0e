"""Every instrument that can be simulated, by the name of the profile that reads it."""

from ...analysis.errors import OrsatError, did_you_mean
from ...analysis.messages import msg
from .ak import Ak
from .base import Instrument
from .fuji import FujiZpa
from .generic import Portable, Probe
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
)
INSTRUMENTS = {kind.name: kind for kind in _KINDS}


def find_instrument(name: str) -> type[Instrument]:
    if name not in INSTRUMENTS:
        raise OrsatError(
            msg(
                "unknown instrument '{name}'{hint}", name=name, hint=did_you_mean(name, INSTRUMENTS)
            )
        )
    return INSTRUMENTS[name]
