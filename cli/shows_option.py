"""`--shows`, which takes any number of QUANTITY=N words."""

import re

import click

_PAIR = re.compile(r"\w+=[^/\\]*|\w+=.*/(m3|m³|h|s)")

shows_option = click.option(
    "--shows",
    multiple=True,
    metavar="QUANTITY=N...",
    help="What the display shows now, with every digit: o2_pct=3.50 co_ppm=42 flue_temp_c=356F.",
)


class CommandWithShows(click.Command):
    """Click gives an option one value, so each further word gets a `--shows` of its own."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        spread: list[str] = []
        for word in args:
            goes_on = spread[-2:-1] == ["--shows"] and _PAIR.fullmatch(word)
            spread += ["--shows", word] if goes_on else [word]
        return super().parse_args(ctx, spread)


def shown_words(texts: tuple[str, ...] | list[str]) -> list[str]:
    """One text may hold several words, as a line of standard input does."""
    return [
        word.strip(" ,;")
        for text in texts
        for word in re.split(r"\s+(?=\w+\s*=)", text.strip())
        if word
    ]
