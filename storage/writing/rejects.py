"""Rows that the database will never take. They are set aside, and block nothing."""

import json
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from ...analysis.messages import msg
from ..errors import RowRefused
from ..outbox.losses import Losses

Row = TypeVar("Row")
_MAX_FILE_BYTES = 2**20


class Rejects:
    def __init__(self, state_dir: Path, losses: Losses) -> None:
        self.count = 0
        self._path = state_dir / "rejected.jsonl"
        self._losses = losses

    def store(
        self,
        rows: Sequence[Row],
        store: Callable[[Sequence[Row]], object],
        fields_of: Callable[[Row], Mapping[str, Any]],
    ) -> None:
        """Store the rows. One that is refused is found by halving."""
        try:
            store(rows)
        except RowRefused as refusal:
            if len(rows) == 1:
                self._reject(fields_of(rows[0]), refusal)
            else:
                self.store(rows[: len(rows) // 2], store, fields_of)
                self.store(rows[len(rows) // 2 :], store, fields_of)

    def _reject(self, fields: Mapping[str, Any], refusal: RowRefused) -> None:
        self.count += 1
        known = {name: value for name, value in fields.items() if value == value}  # not NaN
        with suppress(OSError), self._path.open("a", encoding="utf-8") as file:
            if file.tell() < _MAX_FILE_BYTES:
                print(json.dumps({"error": str(refusal)} | known, default=str), file=file)
        self._losses.report(
            msg("the database refused rows, which go to {file} with the reason", file=self._path)
        )
