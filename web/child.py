"""Replies that a child process makes: heavy, rare jobs, which must not stay in memory."""

import asyncio
from collections.abc import AsyncGenerator, AsyncIterator, Callable, Iterable, Mapping
from contextlib import aclosing, asynccontextmanager, closing
from typing import Any

from starlette.responses import StreamingResponse
from starlette.types import Receive, Scope, Send

from ..analysis.messages import msg
from ..storage.child_process import ChildProcess
from .replies import Refusal
from .work_queue import WorkQueue

Job = Callable[..., Iterable[bytes]]
LONGEST_JOB_S = 1800


class ChildResponse(StreamingResponse):
    """The job's output, sent as it comes. A failure before the first byte is a plain refusal."""

    def __init__(
        self,
        queue: WorkQueue,
        job: Job,
        *arguments: Any,
        media_type: str,
        headers: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__((), media_type=media_type, headers=headers)
        self._queue = queue
        self._chunks = _output(job, arguments)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async with self._queue.place(), aclosing(self._chunks) as chunks, _deadline():
            self.body_iterator = _after(await anext(chunks, b""), chunks)
            await super().__call__(scope, receive, send)


async def output_of(job: Job, *arguments: Any) -> bytes:
    """All that the job gives. The caller holds a place in a queue."""
    async with aclosing(_output(job, arguments)) as chunks, _deadline():
        return b"".join([chunk async for chunk in chunks])


@asynccontextmanager
async def _deadline() -> AsyncIterator[None]:
    try:
        async with asyncio.timeout(LONGEST_JOB_S):
            yield
    except TimeoutError:
        raise Refusal(
            504,
            msg("the job took over {longest_job_s} s and was ended", longest_job_s=LONGEST_JOB_S),
        ) from None


async def _after(first: bytes, rest: AsyncIterator[bytes]) -> AsyncIterator[bytes]:
    yield first
    async for chunk in rest:
        yield chunk


async def _output(job: Job, arguments: tuple[Any, ...]) -> AsyncGenerator[bytes]:
    with closing(ChildProcess(job, *arguments)) as child:
        chunks = iter(child)
        while (chunk := await asyncio.to_thread(next, chunks, None)) is not None:
            yield chunk
