"""What a diagnosis says. It is stored as JSON, so a new field needs a default."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from ..config.language import Language, Translator

Verdict = Literal["found", "clear", "cannot_tell"]
UNITS = {
    "probe-offset": "points of dry O2, probe minus portable",
    "fuel-moisture": "% of the fuel as fired",
    "excess-air": "points of dry O2 above the advised set point",
    "fouling": "°C of flue temperature gained",
    "short-cycling": "starts an hour",
}


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True)


class Sentence(_Record):
    """An entry of the message catalogue with its values, so that any language can say it."""

    key: str
    values: dict[str, str | float]


def say(key: str, **values: str | float) -> Sentence:
    return Sentence(key=f"finding.{key}", values=values)


class Saving(_Record):
    """Of fuel, if the fault is mended. A year is the period's mean firing, kept up for a year."""

    fuel_pct: float
    kwh_per_year: float | None = None  # net
    fuel_per_year: float | None = None
    fuel_unit: str | None = None
    co2_kg_per_year: float | None = None
    money_per_year: float | None = None
    currency: str | None = None


class Result(_Record):
    """The answer to one question. `uncertainty` is ± at about 95 %."""

    id: str
    verdict: Verdict
    sentences: list[Sentence]
    value: float | None = None
    uncertainty: float | None = None
    evidence: dict[str, Any] = {}
    saving: Saving | None = None

    @property
    def unit(self) -> str:
        return UNITS[self.id]

    @property
    def message_key(self) -> str:
        """Of the first sentence, which can stand alone."""
        return self.sentences[0].key

    @property
    def message_values(self) -> dict[str, str | float]:
        return self.sentences[0].values

    def message(self, language: Language = "en") -> str:
        text = Translator(language).text
        return " ".join(text(sentence.key, **sentence.values) for sentence in self.sentences)

    def document(self, language: Language) -> dict[str, Any]:
        return {
            "id": self.id,
            "value": self.value,
            "uncertainty": self.uncertainty,
            "unit": self.unit,
            "message": self.message(language),
            **self.model_dump(include={"evidence", "saving"}),
        }


def cannot_tell(question: str, key: str, **values: str | float) -> Result:
    return Result(id=question, verdict="cannot_tell", sentences=[say(key, **values)])


class ProbeComparison(_Record):
    """A probe against a dry reference, over the steady minutes in which both saw the flue."""

    probe: str
    portable: str
    since_ms: int
    until_ms: int
    minutes: int
    probe_dry_o2_pct: float
    portable_dry_o2_pct: float
    offset_pct: float  # with the fuel as the site file states it
    uncertainty_pct: float
    moisture_pct: float | None = None  # of a solid fuel, if some moisture explains the offset
    moisture_uncertainty_pct: float | None = None


class Diagnosis(_Record):
    """`since_ms` and `until_ms` span the readings that were used; `visits` is all history."""

    boiler: str
    since_ms: int | None
    until_ms: int | None
    results: list[Result]
    visits: list[ProbeComparison]

    @property
    def findings(self) -> list[Result]:
        return self._with("found")

    @property
    def clear(self) -> list[Result]:
        return self._with("clear")

    @property
    def cannot_tell(self) -> list[Result]:
        return self._with("cannot_tell")

    def document(self, language: Language = "en") -> dict[str, Any]:
        """For JSON, with the messages in that language."""
        groups = {"findings": self.findings, "clear": self.clear, "cannot_tell": self.cannot_tell}
        return {
            **self.model_dump(include={"boiler", "since_ms", "until_ms"}),
            **{key: [result.document(language) for result in each] for key, each in groups.items()},
            **self.model_dump(include={"visits"}),
        }

    def _with(self, verdict: Verdict) -> list[Result]:
        return [result for result in self.results if result.verdict == verdict]
