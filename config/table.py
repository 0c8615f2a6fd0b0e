"""The base of every validated TOML table, and validation errors in a user's words."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    SecretStr,
    ValidationError,
    ValidationInfo,
    model_validator,
)
from pydantic_core import ErrorDetails, PydanticCustomError

from ..analysis.errors import OrsatError, did_you_mean
from ..analysis.messages import msg

MAX_NAME_LENGTH = 64
_MAX_PROBLEMS_SHOWN = 10


class Table(BaseModel):
    """A frozen table that refuses unknown keys."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        hide_input_in_errors=True,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        if isinstance(data, Mapping):
            known = [field.alias or name for name, field in cls.model_fields.items()]
            for key in data:
                if key not in known:
                    raise PydanticCustomError(
                        "unknown_key",
                        msg("unknown key '{key}'{hint}"),
                        {"key": key, "hint": did_you_mean(key, known)},
                    )
        return data


AnyTable = TypeVar("AnyTable", bound=BaseModel)


def validate(model: type[AnyTable], data: Mapping[str, Any], source: Path) -> AnyTable:
    """`data` as a `model`, or one `OrsatError` that names the file and each bad key."""
    try:
        return model.model_validate(data, context={"folder": source.absolute().parent})
    except ValidationError as error:
        problems = [_in_words(detail) for detail in error.errors()[:_MAX_PROBLEMS_SHOWN]]
        raise OrsatError("\n".join(f"{source}: {problem}" for problem in problems)) from None


def _in_words(detail: ErrorDetails) -> str:
    where = ".".join(str(part) for part in detail["loc"] if part != "[key]")
    if detail["type"] == "missing":
        return f"{where} is required"
    if detail["type"] in ("model_type", "dict_type"):
        return f"{where} should be a table, as in [{where}]"
    what = detail["msg"].removeprefix("Value error, ").replace("Input should", "should")
    return f"{where}: {what}" if where else what


def folder_of(info: ValidationInfo) -> Path:
    """The folder of the file being validated, where its relative paths start."""
    return Path((info.context or {}).get("folder", Path.cwd()))


def _beside_file(path: Path, info: ValidationInfo) -> Path:
    return folder_of(info) / path.expanduser()


def _usable_name(name: str) -> str:
    if not (name.strip() and name.isprintable() and len(name) <= MAX_NAME_LENGTH):
        raise ValueError(
            msg(
                "a name has 1 to {max_name_length} printable characters",
                max_name_length=MAX_NAME_LENGTH,
            )
        )
    if name != name.strip():
        raise ValueError(msg("a name cannot start or end with a space"))
    return name


Name = Annotated[str, AfterValidator(_usable_name)]
RelativePath = Annotated[Path, AfterValidator(_beside_file)]


class Secret(Table):
    """Given as the text itself, as `{ env = "NAME" }` or as `{ file = "PATH" }`.

    It is looked up on use, so a command that does not need it runs without it.
    """

    text: SecretStr | None = None
    env: str | None = None
    file: RelativePath | None = None

    @model_validator(mode="before")
    @classmethod
    def _one_source(cls, given: Any) -> Any:
        if isinstance(given, str):
            return {"text": given}
        if not isinstance(given, Mapping) or len(given) != 1:
            raise ValueError(msg('give the text in quotes, { env = "NAME" } or { file = "PATH" }'))
        return given

    def reveal(self) -> str:
        if self.text is not None:
            return self.text.get_secret_value()
        if self.file is not None:
            try:
                return self.file.read_text(encoding="utf-8-sig").strip()
            except (OSError, UnicodeDecodeError) as error:
                cause = error.strerror if isinstance(error, OSError) else "it is not UTF-8 text"
                raise OrsatError(
                    msg("the secret in {file} cannot be read: {cause}", file=self.file, cause=cause)
                ) from None
        if self.env is None or self.env not in os.environ:
            raise OrsatError(
                msg("the environment variable {env} holds a secret and is not set", env=self.env)
            )
        return os.environ[self.env]
