"""What the app knows of itself: the firm, the choices of its forms, and the analyzer."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from ....analysis.fuels.catalogue import shipped_fuels
from ....analysis.fuels.names import fuel_label
from ....analysis.messages import msg
from ....config.inspection import SHIPPED_RULES
from ....config.language import Translator
from ....inspection.judging.assumptions import fact_value
from ....inspection.quantities import FIGURES, label
from ....inspection.rules.pack import load_pack
from ....reports.visit.contents import PAD_SIZE
from ....services.visit.analyzers import OwnAnalyzer
from ....services.visit.context import VisitContext
from ....services.visit.documents import Firm
from ...live import Document
from ..endpoints import OwnApp

if TYPE_CHECKING:
    from ....services.learn import Comparison

_USUAL_FUELS = (
    *("natural-gas", "gas-oil", "propane", "lpg", "butane", "fuel-oil"),
    *("wood-pellets", "wood-chips", "wood", "biogas"),
)
# Any other is offered where the rules ask for it.
_OFFERED = (
    *("co2_pct", "draught_pa", "smoke_number", "room_co_ppm", "water_in_temp_c"),
    *("water_out_temp_c", "no_ppm", "no2_ppm", "nox_ppm", "so2_ppm", "load_pct"),
)
_SIGNED = ("draught_pa", "air_temp_c")
_DECIMALS = {"o2_pct": 1, "o2_dry_pct": 1, "flue_temp_c": 0, "excess_air_pct": 0}


def app_view(context: VisitContext, own: OwnApp | None) -> Document:
    firm, words = context.firm, context.words
    view: Document = {
        "own": own is not None,
        "firm": firm.model_dump(exclude={"connection"}) | {"logo": logo_address(firm)},
        "firm_known": bool(firm.technician),
        "currency": context.currency,
        "pad_size": PAD_SIZE,
        "typed": _OFFERED,
        "quantities": {
            name: {
                "label": label(name)[words.language],
                "unit": quantity.unit,
                "decimals": _DECIMALS.get(name, quantity.decimals),
                "signed": name in _SIGNED,
            }
            for name, quantity in FIGURES.items()
        },
    }
    if own is None:
        return view
    others = sorted(
        shipped_fuels().keys() - set(_USUAL_FUELS), key=lambda n: words.say(fuel_label(n))
    )
    return view | {
        "demo": own.analyzer.demo is not None,
        "backup": own.backup_command,
        "phone": own.phone_url and {"qr": _qr_address(own.phone_url)},
        "connection": firm.connection
        and f"{Path(firm.connection.profile).stem} · {firm.connection.connect}",
        "fuels": [(name, fuel_name(words, name)) for name in (*_USUAL_FUELS, *others)],
        "packs": [_pack(words, name) for name in SHIPPED_RULES],
    }


def fuel_name(words: Translator, fuel: str) -> str:
    name = words.say(fuel_label(fuel))
    return name[:1].upper() + name[1:]


def logo_address(firm: Firm) -> str | None:
    return firm.logo and f"data:image/png;base64,{firm.logo}"


def _qr_address(url: str) -> str:
    import segno

    return segno.make(url, error="m").png_data_uri(scale=8)


def _pack(words: Translator, name: str) -> Document:
    pack, language = load_pack(name), words.language
    facts = [
        {
            "name": key,
            "label": fact.label[language],
            "choices": [(one, fact_value(one)[language]) for one in fact.choices] or None,
        }
        for key, fact in pack.facts.items()
    ]
    return {"id": name, "title": pack.title[language], "facts": facts}


def analyzer_view(context: VisitContext, own: OwnAnalyzer) -> Document:
    from ....acquisition.commissioning.probing import serial_ports

    say, connection = context.words.say, context.firm.connection
    return {
        "connection": connection and connection.model_dump(),
        "profiles": [
            {
                "name": name,
                "title": Path(name).stem if "/" in name else say(profile.title),
                "setup": say(profile.setup),
                "basis": profile.basis,
                "untried": not (profile.tried_on_hardware or "/" in name),
                "unit": profile.defaults.unit if profile.protocol == "modbus" else None,
            }
            for name, profile in own.profiles().items()
        ],
        "ports": [
            {
                "device": port.device,
                "description": port.description.removeprefix("n/a"),
                "connect": port.stable_name or port.device,
            }
            for port in serial_ports()
        ],
    }


def lesson_view(words: Translator, own: OwnAnalyzer) -> Document:
    lesson = own.lesson
    if lesson is None:
        return {"state": "idle", "said": []}
    return {"state": lesson.state, "said": [_labelled(words, line) for line in lesson.said]}


def _labelled(words: Translator, message: str) -> str:
    """With `O₂` for `o2_pct`, which means nothing to someone who never typed it."""
    return re.sub(
        r"\b[a-z0-9]+_\w+",
        lambda name: label(name[0])[words.language] if name[0] in FIGURES else name[0],
        words.say(message),
    )


def comparison_view(words: Translator, one: "Comparison") -> Document:
    quantity = FIGURES[one.quantity]
    text = msg(
        "{name}: the display shows {shown}, and Orsat reads {read} {unit}.",
        name=label(one.quantity)[words.language],
        shown=words.number(one.shown),
        read=words.number(one.read, quantity.decimals),
        unit=quantity.unit,
    )
    return {
        "matches": one.matches,
        "text": words.say(text).replace(" %", "\N{NO-BREAK SPACE}%"),
        "slip": one.slip and _labelled(words, one.slip),
    }
