"""The remarks of a record, and which of them a technician may overrule."""

from collections.abc import Collection, Iterable, Sequence

from ...analysis.errors import OrsatError, did_you_mean
from ...analysis.messages import msg
from ...analysis.readings.doubts import DOUBTS, confirmable_doubts
from ..records.record import Note
from ..records.text import Blank, listed, say

# Beside the doubts about a reading, which are the analysis's.
PROCEDURE_DOUBTS = ("part-load", "still-warming", "too-short", "too-soon", "unsteady")


def warning(
    key: str, prevents_pass: bool = False, needs: Sequence[str] = (), /, **blanks: Blank
) -> Note:
    text = say(f"report.warning.{key.replace('-', '_')}", **blanks)
    return Note(id=key, text=text, prevents_pass=prevents_pass, needs=list(needs))


def confirmable(note: Note, confirmed: Collection[str]) -> Note:
    """The note as a doubt, which no longer prevents a pass once it is confirmed."""
    if note.id not in confirmed:
        return note.model_copy(update={"confirmable": note.prevents_pass})
    text = listed([note.text, say("report.confirmed")], " ")
    return Note(id=note.id, text=text, confirmable=True, confirmed=True)


def confirmed_of_readings(names: Iterable[str]) -> frozenset[str]:
    """Those of the names that are the analysis's. Raises for one that cannot be confirmed."""
    others = [name for name in names if name not in PROCEDURE_DOUBTS]
    for name in others:
        if name not in DOUBTS:
            known = [*PROCEDURE_DOUBTS, *(key for key, d in DOUBTS.items() if d.confirmable)]
            raise OrsatError(
                msg("'{name}' cannot be confirmed{hint}", name=name, hint=did_you_mean(name, known))
            )
    return confirmable_doubts(others)


def said_once(notes: Sequence[Note], points: int) -> list[Note]:
    """What holds at every load point is said once, of none in particular."""
    general = [note.model_copy(update={"point": None}) for note in notes]
    return [
        plain if general.count(plain) >= points else note
        for index, (note, plain) in enumerate(zip(notes, general, strict=True))
        if general.count(plain) < points or general.index(plain) == index
    ]
