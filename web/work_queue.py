"""Blocking work, kept off the event loop and to a few threads."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from typing import Any, TypeVar

from starlette.concurrency import run_in_threadpool

from ..analysis.messages import msg
from .replies import Refusal

Result = TypeVar("Result")
_LONGEST_QUEUE_S = 30


class WorkQueue:
    """At most `width` jobs at once. Quick and slow work have a queue each, so neither waits."""

    def __init__(self, width: int) -> None:
        self._places = asyncio.Semaphore(width)

    @asynccontextmanager
    async def place(self) -> AsyncIterator[None]:
        try:
            async with asyncio.timeout(_LONGEST_QUEUE_S):
                await self._places.acquire()
        except TimeoutError:
            raise Refusal(503, msg("the server is busy; try again"), retry_after_s=5) from None
        try:
            yield
        finally:
            self._places.release()

    async def run(self, job: Callable[..., Result], *arguments: Any) -> Result:
        async with self.place():
            return await run_in_threadpool(job, *arguments)
