"""Do a rare, heavy piece of database work in a process of its own.

Python never unloads a library and seldom returns memory, so the daemon would carry both for years.
"""

import pickle
import subprocess
import sys
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from ..analysis.errors import OrsatError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_LONGEST_S = 6 * 3600
_PROGRAM = f"from {__name__} import _serve; _serve()"


def run_apart(
    job: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
) -> Result:
    """The job's result, or its `OrsatError`. The job is a module's function."""
    done = subprocess.run(
        [sys.executable, "-P", "-c", _PROGRAM],
        input=pickle.dumps((job, args, kwargs)),  # not in the arguments: it may hold a password
        capture_output=True,
        timeout=_LONGEST_S,
        start_new_session=True,  # Ctrl-C is for the daemon to deal with
    )
    if done.returncode:
        said = done.stderr.decode(errors="replace")
        raise RuntimeError(f"{job.__name__} ended with code {done.returncode}: {said}")
    outcome: Result | OrsatError = pickle.loads(done.stdout)
    if isinstance(outcome, OrsatError):
        raise outcome
    return outcome


def _serve() -> None:
    job, args, kwargs = pickle.load(sys.stdin.buffer)
    try:
        outcome = job(*args, **kwargs)
    except OrsatError as error:
        outcome = error
    pickle.dump(outcome, sys.stdout.buffer)
