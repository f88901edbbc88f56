"""The kernels behind dashboards: one for each open page, capped in number and closed when idle."""

from datetime import UTC, datetime
from typing import Any

import traitlets
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager

ABANDONED_SECONDS = 90  # enough for a slow page to connect, or a dropped one to come back


class PageKernels(AsyncMappingKernelManager):
    most_pages = traitlets.Int(60).tag(config=True)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)  # type: ignore[no-untyped-call]
        self.starting = 0  # pages that have a place, but no kernel yet
        self._unattended: dict[str, datetime] = {}

    @property
    def is_full(self) -> bool:
        return len(self) + self.starting >= self.most_pages

    async def cull_kernel_if_idle(self, kernel_id: str) -> None:
        """A page that has gone without a word frees its place long before an idle one does."""
        now = datetime.now(UTC)
        self._unattended = {key: since for key, since in self._unattended.items() if key in self}
        if self._kernel_connections.get(kernel_id):
            self._unattended.pop(kernel_id, None)
        elif (
            now - self._unattended.setdefault(kernel_id, now)
        ).total_seconds() > ABANDONED_SECONDS:
            await self.shutdown_kernel(kernel_id, now=True)  # type: ignore[no-untyped-call]
            return
        await super().cull_kernel_if_idle(kernel_id)  # type: ignore[no-untyped-call]
