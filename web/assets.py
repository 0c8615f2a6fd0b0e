"""The page's own files, and plotly.js out of its wheel."""

import zlib
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from starlette.requests import Request
from starlette.responses import FileResponse, Response, StreamingResponse

from ..analysis.messages import msg
from .replies import Refusal

_FOLDER = Path(__file__).parent / "static"
# Not from `mimetypes`: a Windows registry may call a script text/plain.
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}


@cache
def _files() -> dict[str, Path]:
    """Only what is listed here is served, so no request names a path on disk."""
    own = (path for path in _FOLDER.rglob("*") if path.suffix in _TYPES)
    files = {path.relative_to(_FOLDER).as_posix(): path for path in own}
    plotly = find_spec("plotly")  # finds the package without the cost of importing it
    if plotly and plotly.origin:
        files["plotly.js"] = Path(plotly.origin).parent / "package_data" / "plotly.min.js"
    return files


def _gzipped(path: Path) -> Iterator[bytes]:
    """Anew each time: a browser keeps its copy, and the daemon has no memory to spare for one."""
    compressor = zlib.compressobj(4, wbits=31)
    with path.open("rb") as file:
        yield from map(compressor.compress, iter(lambda: file.read(2**16), b""))
    yield compressor.flush()


def asset(request: Request, name: str = "index.html") -> Response:
    path = _files().get(request.path_params.get("name", name))
    if path is None:
        raise Refusal(404, msg("no such file"))
    stat = path.stat()
    version = f'W/"{stat.st_mtime_ns:x}-{stat.st_size:x}"'
    headers = {"ETag": version, "Cache-Control": "no-cache", "Vary": "Accept-Encoding"}
    if request.headers.get("if-none-match") == version:
        return Response(status_code=304, headers=headers)
    media_type = _TYPES[path.suffix]
    if "gzip" not in request.headers.get("accept-encoding", ""):
        return FileResponse(path, headers=headers, media_type=media_type)
    headers["Content-Encoding"] = "gzip"
    return StreamingResponse(_gzipped(path), headers=headers, media_type=media_type)
