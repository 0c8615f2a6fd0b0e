import pytest
from click.testing import CliRunner

from orsat.cli.main import COMMANDS
from orsat.cli.main import orsat as group
from tests.support.tools import orsat


@pytest.mark.parametrize("name", [name for section in COMMANDS.values() for name in section])
def test_every_listed_command_has_help(name):
    result = CliRunner().invoke(group, [name, "--help"])
    assert result.exit_code == 0
    assert "--json" in result.output or name in ("run", "serve", "visit")


def test_a_mistake_gets_one_message_and_exit_code_2(tmp_path):
    assert "did you mean 'analyze'" in orsat("analyse", expect=2).stderr
    done = orsat("run", "absent.toml", cwd=tmp_path, expect=2)
    assert done.stderr == "Error: absent.toml: cannot be read: No such file or directory\n"
