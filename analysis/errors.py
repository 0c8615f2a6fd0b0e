"""The error that every user's mistake becomes."""

from collections.abc import Iterable

from .messages import msg


class OrsatError(ValueError):
    """Bad input or an unusable resource. The message names the cause and is fit to show."""


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence's tail with the nearest right spelling, or with the choices if none is near."""
    from difflib import get_close_matches  # only mistakes pay for the import

    known = sorted(choices)
    nearest = get_close_matches(word.lower(), [choice.lower() for choice in known], n=1)
    if nearest:
        return msg(
            "; did you mean '{word}'?", word=next(c for c in known if c.lower() == nearest[0])
        )
    return (
        msg("; choose from {names}", names=", ".join(known)) if known else msg("; none is defined")
    )
