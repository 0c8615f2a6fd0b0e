"""The entry point. A command's module is imported only when it runs, to keep start-up quick."""

import io
import os
import sys
from importlib import import_module

import click

from ..analysis.errors import OrsatError, did_you_mean
from ..analysis.messages import msg
from .help import TranslatedContext, show_error
from .language import forget_language, language_flag, note_flag, say

# Each is `command` in the module cli/commands/NAME.py, or NAME_.py where Python owns the word.
COMMANDS = {
    "Try it": {
        "demo": "Run a simulated boiler room",
        "simulate": "Be an instrument, on a TCP port or a pseudo-terminal",
    },
    "Calculate": {
        "calc": "Excess air, losses and efficiency of one reading",
        "analyze": "The same for every row of a file",
        "fuel": "The fuel catalogue, or one fuel's properties",
        "flame": "Adiabatic flame temperature",
        "triangle": "Draw a fuel's Ostwald triangle",
        "enthalpy": "Enthalpy tables of gases and of a fuel's flue gas",
        "curves": "Gas, flame and efficiency against the equivalence ratio",
        "balance": "Every loss and credit of a boiler",
    },
    "Commission": {
        "init": "Write a commented site file",
        "profiles": "List the instruments that Orsat can read",
        "probe": "Look at an unknown instrument",
        "learn": "Write a profile from what an instrument's display shows",
        "check": "Validate a site file and read each analyzer once",
    },
    "Monitor": {
        "run": "Run the daemon",
        "serve": "Serve the dashboard alone",
        "status": "Show the daemon, its analyzers and its queues",
        "alarms": "List, acknowledge and shelve alarms",
        "diagnose": "Say what is wrong with a boiler and what it costs",
        "report": "A month's fuel, cost, alarms and emissions",
    },
    "Keep records": {
        "import": "Put a file into the database",
        "imports": "List imports, or take one back",
        "export": "Write out readings or alarm events",
        "recompute": "Derive stored readings again",
        "backup": "Copy the database, safely while running",
    },
    "Inspect": {
        "visit": "The technician's app: customers, tuning and reports",
        "inspect": "Judge a boiler by a rule pack and write the report",
        "rules": "List the rule packs and their limits",
        "records": "List stored inspections and print one again",
        "due": "List the inspections that are due",
    },
}
_NAMES = [name for group in COMMANDS.values() for name in group]


class _LazyGroup(click.Group):
    context_class = TranslatedContext

    def list_commands(self, ctx: click.Context) -> list[str]:
        return _NAMES

    def get_command(self, ctx: click.Context, name: str) -> click.Command:
        if name not in _NAMES:
            ctx.fail(
                msg("No such command '{name}'{hint}", name=name, hint=did_you_mean(name, _NAMES))
            )
        module = "import_" if name == "import" else name
        command: click.Command = import_module(f".commands.{module}", __package__).command
        command.context_class = TranslatedContext
        own = next((option for option in command.params if "--lang" in option.opts), None)
        if own:
            own.callback, own.is_eager = note_flag, True
        else:
            command.params.append(language_flag())
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        forget_language()
        return super().parse_args(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, group in COMMANDS.items():
            with formatter.section(title):
                formatter.write_dl([(f"{name:<9}", text) for name, text in group.items()])


@click.group(
    cls=_LazyGroup,
    params=[language_flag()],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="orsat")
def orsat() -> None:
    """Flue-gas acquisition and monitoring.

    Orsat only reads instruments. It is not a life-safety CO alarm.
    """


def main() -> None:
    # Orsat's arrays are small; numpy's thread pool would only cost start-up time and memory.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows pipe would refuse O₂ and λ
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        sys.exit(orsat(prog_name="orsat", standalone_mode=False))
    except click.ClickException as error:
        show_error(error)
        sys.exit(error.exit_code)
    except click.Abort:
        click.echo(say(msg("Aborted!")), err=True)
        sys.exit(1)
    except OrsatError as error:
        click.echo(say(msg("Error: {error}", error=error)), err=True)
        sys.exit(2)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        click.echo(say(msg("Error: {error}", error=f"{where}{error.strerror or error}")), err=True)
        sys.exit(2)
