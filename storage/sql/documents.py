"""JSON as it is kept in a text column."""

from typing import Any

import orjson

from ...analysis.errors import OrsatError
from ...analysis.messages import msg

MAX_DOCUMENT_BYTES = 7 * 2**20  # escaped, it still fits MariaDB's default packet of 16 MiB


def to_json(document: Any) -> str:
    """NaN becomes null; numpy values, dates and dataclasses are understood."""
    try:
        encoded = orjson.dumps(document, option=orjson.OPT_SERIALIZE_NUMPY)
    except orjson.JSONEncodeError as error:
        raise OrsatError(msg("the record cannot be stored as JSON: {error}", error=error)) from None
    if len(encoded) > MAX_DOCUMENT_BYTES:
        raise OrsatError(
            msg("the record is over the limit of {limit} MiB", limit=MAX_DOCUMENT_BYTES // 2**20)
        )
    return encoded.decode()
