"""Choosing the technician's analyzer, learning one that is not listed, and checking either."""

import re
import threading
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from typing import Literal

from ...acquisition.commissioning.display import Display
from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...analysis.readings.records import Basis
from ...config.table import Table
from ..learn import Comparison, Learning, hold_against_display, read_shows
from .analyzers import LEARNT_FOLDER, OwnAnalyzer
from .context import VisitContext
from .documents import AnalyzerConnection, Firm
from .firm import Line
from .typed import naming, typed_number

_STOP_WAIT_S = 5


class ConnectionForm(Table):
    profile: Line
    connect: Line
    basis: Basis | None = None
    unit: Line = ""


class UnlistedForm(Table):
    title: Line
    connect: Line
    basis: Basis


class BackgroundLesson:
    """A look can take minutes, so it runs in a thread while the page asks how it goes."""

    def __init__(self, connect: str, keep: Callable[[Learning], None]) -> None:
        self.state: Literal["working", "again", "done", "failed"] = "working"
        self.said: list[str] = []
        self._keep, self._open = keep, ExitStack()
        self._lesson = self._open.enter_context(Learning(connect, progress=self._tell))
        self._thread = threading.Thread()

    def look(self, shows: Display) -> None:
        self.state, self.said = "working", []
        self._thread = threading.Thread(target=self._look, args=(shows,), name="learn", daemon=True)
        self._thread.start()

    def _tell(self, progress: str) -> None:
        self.said = [progress]

    def _look(self, shows: Display) -> None:
        state: Literal["again", "done", "failed"] = "failed"
        try:
            finding = self._lesson.look(shows)
            if finding.done:
                self._keep(self._lesson)
            self.said, state = list(finding.notes), "done" if finding.done else "again"
        except (OrsatError, OSError) as error:
            self.said = [str(error)]
        finally:
            if state != "again":
                self._open.close()
            self.state = state

    def stop(self) -> None:
        self._lesson.stop()
        if self._thread.is_alive():
            self._thread.join(_STOP_WAIT_S)
        self._open.close()


def choose_analyzer(context: VisitContext, own: OwnAnalyzer, form: ConnectionForm) -> None:
    with naming(context.words.text("page_visit.analyzer.unit")):
        unit = typed_number(form.unit, 0, 255)
    connection = AnalyzerConnection.model_validate(
        form.model_dump() | {"unit": None if unit is None else round(unit)}
    )
    _connect(context, connection, own.settings(connection).instrument.title)


def _connect(context: VisitContext, connection: AnalyzerConnection, title: str) -> None:
    firm = Firm.find(context.database, "firm") or Firm()  # it may have changed during a lesson
    firm.connection, firm.analyzer = connection, firm.analyzer or title
    firm.save(context.database)


def compare_with_display(
    context: VisitContext, own: OwnAnalyzer, texts: Mapping[str, str]
) -> list[Comparison]:
    settings, shows = own.settings(context.firm.connection), _shows(texts)
    own.release()
    return hold_against_display(settings, shows)


def learn_from_display(
    context: VisitContext, own: OwnAnalyzer, form: UnlistedForm | None, texts: Mapping[str, str]
) -> None:
    """With `form` it is the first look. A profile that is learnt becomes the chosen one."""
    shows = _shows(texts)
    if form:
        own.release()
        own.lesson = BackgroundLesson(form.connect, lambda done: _keep(context, own, form, done))
    elif not (own.lesson and own.lesson.state == "again"):
        raise OrsatError(msg("the analyzer is not waiting for another look; start again"))
    own.lesson.look(shows)


def _keep(context: VisitContext, own: OwnAnalyzer, form: UnlistedForm, lesson: Learning) -> None:
    stem = re.sub(r"\W+", "-", form.title)[:60].strip("-") or "analyzer"
    name = f"{LEARNT_FOLDER}/{stem}.toml"
    (own.folder / LEARNT_FOLDER).mkdir(exist_ok=True)
    (own.folder / name).write_text(lesson.profile_text(form.basis), encoding="utf-8")
    _connect(context, AnalyzerConnection(profile=name, connect=form.connect), form.title)


def _shows(texts: Mapping[str, str]) -> Display:
    if not any(text.strip() for text in texts.values()):
        raise OrsatError(msg("type the values first"))
    return read_shows(f"{name}={text.strip()}" for name, text in texts.items() if text.strip())
