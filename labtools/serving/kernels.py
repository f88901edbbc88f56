"""The kernels behind dashboards: one for each open page, capped in number and closed when idle."""

import asyncio
from datetime import UTC, datetime
from typing import Any

import traitlets
import zmq
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from jupyter_server.utils import ApiPath

from labtools.serving import machine

KERNEL = "python3"
ABANDONED_SECONDS = 90  # enough for a slow page to connect, or a dropped one to come back


class PageKernels(AsyncMappingKernelManager):
    """One spare kernel is kept warm, so that the next page need not wait for Python to start."""

    max_pages = traitlets.Int(60).tag(config=True)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)  # type: ignore[no-untyped-call]
        self.context.set(
            zmq.MAX_SOCKETS, min(16 * (self.max_pages + 64), self.context.get(zmq.SOCKET_LIMIT))
        )
        self.starting = 0  # pages that have a place, but no kernel yet
        self._unattended: dict[str, datetime] = {}
        self._spare = ""
        self._warming: asyncio.Task[None] | None = None
        self._launching = asyncio.Lock()

    @property
    def is_full(self) -> bool:
        pages = [key for key in self.list_kernel_ids() if key != self._spare]
        loading = self.starting + sum(not self._kernel_connections.get(key) for key in pages)
        return len(pages) + self.starting >= self.max_pages or not machine.can_load(loading + 1)

    def start_spare(self, after: float = 0) -> None:
        async def warm() -> None:
            await asyncio.sleep(after)
            async with self._launching:
                if self._spare not in self:
                    extension = ["--ext=labtools.serving.warm_up"]
                    self._spare = await self._async_start_kernel(
                        kernel_name=KERNEL,
                        path=ApiPath(""),
                        extra_arguments=extension,  # in the served folder
                    )

        if self._warming is None or self._warming.done():
            self._warming = asyncio.create_task(warm())

    async def start_kernel(self, **options: Any) -> str:  # type: ignore[override]
        async with self._launching:
            if self._spare in self and not await self._kernels[self._spare].is_alive():
                # The system has ended it, as it does when memory runs out.
                await self.shutdown_kernel(self._spare, now=True)  # type: ignore[no-untyped-call]
            self.start_spare(after=5)  # once this page no longer needs the processor
        if options.get("kernel_name") != KERNEL or self._spare not in self:
            return await self._async_start_kernel(**options)
        # Its idle time starts now, or it could be culled just after it is handed over.
        kernel_id, self._spare = self._spare, ""
        self._kernels[kernel_id].last_activity = datetime.now(UTC)
        return kernel_id

    async def close(self) -> None:
        async with self._launching:
            if self._warming:
                self._warming.cancel()
            await self.shutdown_all(now=True)

    async def cull_kernel_if_idle(self, kernel_id: str) -> None:
        """A page that has gone without a word frees its place long before an idle one does."""
        if kernel_id == self._spare:
            return
        now = datetime.now(UTC)
        self._unattended = {key: since for key, since in self._unattended.items() if key in self}
        if self._kernel_connections.get(kernel_id):
            self._unattended.pop(kernel_id, None)
        alone = now - self._unattended.setdefault(kernel_id, now)
        if alone.total_seconds() > ABANDONED_SECONDS:
            await self.shutdown_kernel(kernel_id, now=True)  # type: ignore[no-untyped-call]
        else:
            await super().cull_kernel_if_idle(kernel_id)  # type: ignore[no-untyped-call]
