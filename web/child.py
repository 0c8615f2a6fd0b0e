"""Heavy, rare jobs, each in a process of its own.

Their libraries and their data leave memory when they end, and they never hold the interpreter
lock that the daemon's polling needs.
"""

import asyncio
import os
import pickle
import sys
from collections.abc import AsyncGenerator, AsyncIterator, Callable, Iterable, Mapping
from contextlib import aclosing, asynccontextmanager, suppress
from subprocess import PIPE
from typing import Any

from starlette.responses import StreamingResponse
from starlette.types import Receive, Scope, Send

from ..analysis.errors import OrsatError
from .lanes import Lane
from .replies import Refusal, refusal_for

Job = Callable[..., Iterable[bytes]]
LONGEST_JOB_S = 1800
_REFUSED = 3  # an exit code that Python itself does not use


class ChildResponse(StreamingResponse):
    """The job's output, sent as it comes. A failure before the first byte is a plain refusal."""

    def __init__(
        self,
        lane: Lane,
        job: Job,
        *arguments: Any,
        media_type: str,
        headers: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__((), media_type=media_type, headers=headers)
        self._lane = lane
        self._chunks = _output(job, arguments)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async with self._lane.place(), aclosing(self._chunks) as chunks, _deadline():
            self.body_iterator = _after(await anext(chunks, b""), chunks)
            await super().__call__(scope, receive, send)


async def output_of(job: Job, *arguments: Any) -> bytes:
    """All that the job gives. The caller holds a place in a lane."""
    async with aclosing(_output(job, arguments)) as chunks, _deadline():
        return b"".join([chunk async for chunk in chunks])


@asynccontextmanager
async def _deadline() -> AsyncIterator[None]:
    try:
        async with asyncio.timeout(LONGEST_JOB_S):
            yield
    except TimeoutError:
        raise Refusal(504, f"the job took over {LONGEST_JOB_S} s and was ended") from None


async def _after(first: bytes, rest: AsyncIterator[bytes]) -> AsyncIterator[bytes]:
    yield first
    async for chunk in rest:
        yield chunk


async def _output(job: Job, arguments: tuple[Any, ...]) -> AsyncGenerator[bytes]:
    child = await asyncio.create_subprocess_exec(
        sys.executable, "-P", "-m", __name__, stdin=PIPE, stdout=PIPE, stderr=PIPE
    )
    assert child.stdin and child.stdout and child.stderr
    complaints = asyncio.create_task(child.stderr.read())
    try:
        child.stdin.write(pickle.dumps((job, arguments)))  # may hold the database's password
        child.stdin.close()
        while chunk := await child.stdout.read(2**16):
            yield chunk
        said = (await complaints).decode(errors="replace")
        if await child.wait() == _REFUSED:
            status, _, message = said.rpartition("\0")[2].partition(" ")
            raise Refusal(int(status), message)
        if child.returncode:
            raise RuntimeError(f"a job ended with code {child.returncode}: {said}")
    finally:
        with suppress(ProcessLookupError):
            child.kill()
        await child.stdout.read()  # the pipes close only once they are drained
        await child.wait()


def _main() -> None:
    if sys.platform != "win32":
        os.nice(10)
    job, arguments = pickle.load(sys.stdin.buffer)
    try:
        for chunk in job(*arguments):
            sys.stdout.buffer.write(chunk)
    except OrsatError as error:
        sys.stderr.flush()
        sys.stderr.buffer.write(f"\0{refusal_for(error).status} {error}".encode(errors="replace"))
        sys.exit(_REFUSED)


if __name__ == "__main__":
    _main()
