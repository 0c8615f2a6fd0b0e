"""What Orsat tells a person, written in English where it arises and translated where it is shown.

    raise OrsatError(msg("{name} is {value:g}; it should be above zero", name=name, value=value))

A message is its English text, so the log, SQL and JSON take it as any string. It also remembers
how it was made, which lets `config.language.Translator.say` give it in another language.
"""

from collections.abc import Iterable
from typing import Any


class Message(str):
    """English text, with the template and the values that made it."""

    template: str
    values: dict[str, Any]

    def __str__(self) -> str:
        return self  # `str(error)` stays a message

    def fill(self, **values: object) -> "Message":
        """The message, for a template that was marked before its values were known."""
        return msg(self.template, **values)


def msg(template: str, /, **values: object) -> Message:
    """Mark a literal for translation, and fill its blanks as `str.format` would.

    A value that is a message or an error is translated in turn. Other text stays as it is.
    """
    # An error's traceback would keep every frame alive for as long as the message.
    values = {name: str(v) if isinstance(v, BaseException) else v for name, v in values.items()}
    message = Message(template.format_map(values) if values else template)
    message.template, message.values = template, values
    return message


def joined(parts: Iterable[object], separator: str = "; ") -> Message:
    """Like `str.join`, but the parts that are messages can still be translated."""
    values = {f"part{number}": part for number, part in enumerate(parts)}
    return msg(separator.join(f"{{{name}}}" for name in values), **values)
