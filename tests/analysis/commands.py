"""Run a calculating command in this process."""

import json
import shlex

from click.testing import CliRunner

from orsat.analysis import OrsatError
from orsat.cli.main import orsat


def _invoke(line, *more):
    return CliRunner().invoke(orsat, [*shlex.split(line), *map(str, more)])


def printed(line, *more):
    result = _invoke(line, *more)
    assert result.exit_code == 0, (result.output, result.exception)
    return result.stdout


def as_json(line, *more):
    return json.loads(printed(line, *more, "--json"))


def refusal(line, *more):
    """The message of a mistake that ends in exit code 2."""
    result = _invoke(line, *more)
    if isinstance(result.exception, OrsatError):
        return str(result.exception)
    assert result.exit_code == 2, (result.output, result.exception)
    return result.stderr
