"""A saving in words, the same on the screen and on paper."""

from math import floor, log10
from typing import NamedTuple

from ...analysis.messages import msg
from ...config.language import Translator
from .contents import Uncertain, YearlySaving

_UNITS = {"kWh": "kWh", "m3": "m³", "l": "L", "kg": "kg"}
_SPACE = "\N{NO-BREAK SPACE}"


class SavedAmount(NamedTuple):
    name: str
    value: str
    spread: str


def saving_sentence(saving: YearlySaving, words: Translator) -> str:
    sentences = {
        "saved": msg("The adjustment saves about {share:.1f} % of the fuel (± {spread:.1f})."),
        "unclear": msg(
            "The change in fuel use is too small to measure ({share:.1f} % ± {spread:.1f})."
        ),
        "spent": msg(
            "As it was left, the boiler uses about {share:.1f} % more fuel (± {spread:.1f})."
        ),
    }
    share = saving.fuel_pct
    spread = max(share.uncertainty, 0.1)
    said = words.say(sentences[saving.outcome].fill(share=abs(share.value), spread=spread))
    return said.replace(" %", f"{_SPACE}%").replace("± ", f"±{_SPACE}")


def saving_amounts(saving: YearlySaving, words: Translator) -> list[SavedAmount]:
    """Only a saving that is larger than its uncertainty is put into money."""
    amounts = (
        (msg("Money a year"), saving.money, saving.currency),
        (msg("Fuel a year"), saving.fuel, _UNITS[saving.unit]),
        (msg("CO₂ a year"), saving.co2_kg, "kg"),
    )
    return [
        SavedAmount(words.say(name), *_rounded(amount, unit, words))
        for name, amount, unit in amounts
        if amount and amount.value > 0 and saving.outcome == "saved"
    ]


def saving_basis(saving: YearlySaving, words: Translator) -> str:
    if len(saving.loads) > 1:
        return words.say(
            msg(
                "An estimate from the efficiency before and after, as the mean of {count} loads. "
                "The ± covers the analyzer and the difference between the loads.",
                count=len(saving.loads),
            )
        )
    return words.say(
        msg(
            "An estimate from the efficiency before and after, as if the boiler always ran at "
            "the one load that was compared. The ± covers the analyzer."
        )
    )


def _rounded(amount: Uncertain, unit: str, words: Translator) -> tuple[str, str]:
    """To the second digit of the uncertainty: any more would claim what is not known."""
    places = min(1 - floor(log10(max(amount.uncertainty, 1))), 0)
    value, spread = (
        words.number(round(number, places), 0)
        for number in (amount.value, max(amount.uncertainty, 1))
    )
    return f"{value}{_SPACE}{unit}", f"±{_SPACE}{spread}{_SPACE}{unit}"
