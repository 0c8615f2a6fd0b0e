"""The requests of one poll, run so that one that keeps failing costs only its own values."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from operator import attrgetter
from time import monotonic
from typing import Any, Generic, Self, TypeVar

from ...analysis.messages import joined
from ..errors import BadReply, DamagedReply, NoAnswer, ReadError, Refused
from ..links.exchange import Exchange
from ..links.link import Link

_FAILURES_TO_GO_WITHOUT = 2  # the first may be the line's, and the next poll comes soon
_FAILURES_TO_REST = 3  # each try costs a time-out
_LONGEST_REST_S = 60.0


class PollStep(ABC):
    """One request, and what came of it last: a `result`, or else an `error`."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.result: Any = None
        self.error: ReadError | None = None
        self.failures = 0  # in a row
        self.failures_alone = 0  # of those, while other requests were answered
        self.rests_until = 0.0

    @abstractmethod
    def fetch(self, link: Link) -> Any: ...

    def halves(self, error: ReadError) -> Sequence[Self]:
        """Smaller requests to send in its place, if this error may concern only a part of it."""
        return ()


AnyStep = TypeVar("AnyStep", bound=PollStep)


class PollSteps(Generic[AnyStep]):
    def __init__(self, steps: Iterable[AnyStep], exchange: Exchange) -> None:
        self.steps = list(steps)
        self.complete = True  # each step of the last poll has a result
        self.failure = ""  # why one went unanswered in the last poll
        self._exchange = exchange

    def run(self, link: Link) -> None:
        """Raises `ReadError` if the unit is not there, or refuses everything."""
        # Those that failed go last, so that a silent one cannot hide that the unit is alive.
        steps = self.steps if self.complete else sorted(self.steps, key=attrgetter("failures"))
        waiting = steps[::-1]
        self.complete, self.failure = False, ""
        answered, errors = False, 0
        while waiting:
            step = waiting.pop()
            if answered and step.failures and monotonic() < step.rests_until:
                errors += 1
                continue
            try:
                step.result, step.error = step.fetch(link), None
            except Refused as refusal:
                step.error = refusal.with_traceback(None)
                halves = self._split(step, refusal)
                waiting += reversed(halves)
                errors += not halves
            except (NoAnswer, BadReply) as error:
                self._fail(link, step, error, answered)
                errors += 1
                continue
            answered, step.failures, step.failures_alone = True, 0, 0
        self.complete = not errors
        if errors and all(step.error for step in self.steps):
            raise Refused(joined(step.error for step in self.steps[:3]))

    def _fail(self, link: Link, step: AnyStep, error: ReadError, answered: bool) -> None:
        step.failures += 1
        if not answered:
            raise error
        step.error = error = type(error)(joined([step.name, error], ": "))
        if step.failures < _FAILURES_TO_GO_WITHOUT:
            raise error
        self.failure = str(error)
        self._exchange.give_up(link)
        step.failures_alone += 1
        if step.failures_alone >= _FAILURES_TO_REST and not isinstance(error, DamagedReply):
            step.rests_until = monotonic() + min(2 ** min(step.failures_alone, 9), _LONGEST_REST_S)
        elif step.failures_alone > 1 or step.failures > _FAILURES_TO_REST:
            for half in self._split(step, error):
                half.error, half.failures, half.failures_alone = error, step.failures, 1

    def _split(self, step: AnyStep, error: ReadError) -> Sequence[AnyStep]:
        if halves := step.halves(error):
            at = self.steps.index(step)
            self.steps[at : at + 1] = halves
        return halves
