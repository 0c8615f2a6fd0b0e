"""What a diagnosis says. It is stored as JSON, so a new field needs a default."""

from datetime import datetime, tzinfo
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from ..config.language import Language, Translator

Verdict = Literal["found", "clear", "cannot_tell"]
UNITS = {
    "analyzer-health": "% of the firing time without a believable analysis",
    "co": "% of the firing time with high CO",
    "step-change": "points of dry O2",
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


def local_date(time_ms: float, zone: tzinfo) -> str:
    return datetime.fromtimestamp(time_ms / 1000, zone).date().isoformat()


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
    coverage_pct: float | None = None  # the share of the firing time that it rests on
    other_unit: str | None = None  # where `value` is not in the question's usual unit

    @property
    def unit(self) -> str:
        return self.other_unit or UNITS[self.id]

    def resting_on(self, coverage_pct: float) -> "Result":
        said = [say("rests_on", share=coverage_pct)] if coverage_pct else []
        update = {"coverage_pct": coverage_pct, "sentences": [*self.sentences, *said]}
        return self.model_copy(update=update)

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
            **self.model_dump(include={"coverage_pct", "evidence", "saving"}),
        }


def cannot_tell(question: str, key: str, **values: str | float) -> Result:
    return Result(id=question, verdict="cannot_tell", sentences=[say(key, **values)])


def too_vague(question: str, value: float, uncertainty: float) -> Result:
    """Nothing was found, but the ± is too wide for that to mean anything."""
    return cannot_tell(question, f"vague.{question}", value=value, uncertainty=uncertainty)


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
