"""Do rare, heavy work in a process of its own.

Python never unloads a library and seldom returns memory, so the daemon would carry both for years.
A child also never holds the interpreter lock that polling needs. A job is a module's function.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from typing import Any, Generic, ParamSpec, TypeVar

from ..analysis.errors import OrsatError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_LONGEST_S = 6 * 3600
_PROGRAM = f"from {__name__} import _serve; _serve()"


class ChildProcess(Generic[Result]):
    """Iterates over what the job yields, and raises its `OrsatError`. Any thread may close it."""

    def __init__(
        self,
        job: Callable[..., Iterable[Result]],
        *arguments: Any,
        longest_s: float = _LONGEST_S,
        urgent: bool = False,
    ) -> None:
        self._request = pickle.dumps((job, arguments))  # not in argv: it may hold a password
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, *(["urgent"] if urgent else [])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=True,  # Ctrl-C is for the parent to deal with
        )
        self._complaints = b""
        self._listener = threading.Thread(target=self._listen, name="child", daemon=True)
        self._listener.start()
        self._deadline = threading.Timer(longest_s, self._process.kill)
        self._deadline.daemon = True
        self._deadline.start()

    def _listen(self) -> None:
        assert self._process.stdin and self._process.stderr
        with suppress(OSError), self._process.stdin as requests:  # it may be killed before it reads
            requests.write(self._request)
        with self._process.stderr as complaints:
            self._complaints = complaints.read()

    def __iter__(self) -> Iterator[Result]:
        assert self._process.stdout
        with suppress(EOFError, pickle.UnpicklingError):  # the exit code says how it ended
            while True:
                item = pickle.load(self._process.stdout)
                if isinstance(item, OrsatError):
                    raise item
                yield item
        self._listener.join()
        if code := self._process.wait():
            said = self._complaints.decode(errors="replace")
            raise RuntimeError(f"a child process ended with code {code}: {said}")

    def close(self) -> None:
        assert self._process.stdout
        self._deadline.cancel()
        self._process.kill()
        self._process.wait()
        self._process.stdout.close()


def run_in_child(
    job: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
) -> Result:
    """The job's result, or its `OrsatError`."""
    with closing(ChildProcess[Result](_yield_result, job, args, kwargs)) as child:
        (result,) = child
    return result


def run_urgently(job: Callable[..., Result], *args: Any) -> Result:
    """The same at full priority, for work that storing readings waits for."""
    with closing(ChildProcess[Result](_yield_result, job, args, {}, urgent=True)) as child:
        (result,) = child
    return result


def _yield_result(job: Callable[..., Result], args: Any, kwargs: Any) -> Iterator[Result]:
    yield job(*args, **kwargs)


def _serve() -> None:
    if sys.platform != "win32" and "urgent" not in sys.argv:
        os.nice(10)
    parent, sys.stdout = sys.stdout.buffer, sys.stderr  # a library's print must not reach the pipe
    job, arguments = pickle.load(sys.stdin.buffer)
    try:
        for item in job(*arguments):
            pickle.dump(item, parent)
            parent.flush()
    except OrsatError as error:
        pickle.dump(error, parent)
        parent.flush()
