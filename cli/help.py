"""`--help` and click's own errors, in the user's language."""

from collections.abc import Iterable, Iterator

import click
from click.exceptions import NoArgsIsHelpError

from ..analysis.messages import msg
from .language import language, say


def paragraphs(text: str) -> Iterator[str]:
    """Each on one line, as the catalogue has it. Examples keep their lines, and their English."""
    for paragraph in text.split("\n\n"):
        yield paragraph if paragraph.startswith("\b") else " ".join(paragraph.split())


def _translated(text: str) -> str:
    return say(msg(text)) if text else text


class _Formatter(click.HelpFormatter):
    def write_usage(self, prog: str, args: str = "", prefix: str | None = None) -> None:
        super().write_usage(prog, args, prefix or say(msg("Usage:")) + " ")

    def write_heading(self, heading: str) -> None:
        super().write_heading(_translated(heading))

    def write_text(self, text: str) -> None:
        super().write_text("\n\n".join(map(_translated, paragraphs(text))))

    def write_dl(
        self, rows: Iterable[tuple[str, str]], col_max: int = 30, col_spacing: int = 2
    ) -> None:
        parts = [(term, *text.partition("  [")) for term, text in rows]  # then come the defaults
        said = [(term, _translated(text) + "".join(rest)) for term, text, *rest in parts]
        super().write_dl(said, col_max, col_spacing)


class TranslatedContext(click.Context):
    formatter_class = _Formatter


def show_error(error: click.ClickException) -> None:
    if language() == "en" or isinstance(error, NoArgsIsHelpError):
        return error.show()
    if isinstance(error, click.UsageError) and error.ctx:
        hint = msg("Try '{command} --help' for help.", command=error.ctx.command_path)
        click.echo(f"{error.ctx.get_usage()}\n{say(hint)}\n", err=True)
    return click.echo(say(msg("Error: {error}", error=error.format_message())), err=True)
