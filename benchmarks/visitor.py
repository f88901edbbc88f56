"""A visitor without a browser: it speaks to a dashboard's kernel as the page's script does."""

import asyncio
import json
import re
import uuid
from collections.abc import Callable

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import WebSocketClientConnection, websocket_connect

from benchmarks.rig import Server
from labtools.base.paths import Data

PATIENCE = 120  # seconds


class Visitor:
    def __init__(self, server: Server) -> None:
        self.server, self.session = server, uuid.uuid4().hex
        self.frame: Data = {}
        self.heard: list[Data] = []  # every message but the widgets' own
        self.kernel = self._comm = ""
        self._number = 0
        self._sockets: list[WebSocketClientConnection] = []

    async def connect(self, path: str) -> WebSocketClientConnection:
        url = f"ws://127.0.0.1:{self.server.port}/{path}"
        headers = {"Authorization": f"token {self.server.token}"}
        request = HTTPRequest(
            url, headers=headers, connect_timeout=PATIENCE, request_timeout=PATIENCE
        )
        self._sockets.append(await websocket_connect(request))
        return self._sockets[-1]

    async def open(self, notebook: str) -> None:
        """Return when the workbench's first frame has come."""
        page = await AsyncHTTPClient().fetch(self.server.page(notebook), request_timeout=PATIENCE)
        self.kernel = re.findall(r'"kernelId": "([\w-]+)"', page.body.decode())[0]
        await self.connect(f"api/kernels/{self.kernel}/channels?session_id={self.session}")
        execution = await self.connect(f"voila/execution/{self.kernel}")
        await execution.read_message()
        await execution.write_message(
            json.dumps({"action": "execute", "payload": {"kernel_id": self.kernel}})
        )
        await self.until(lambda frame: bool(frame))

    async def send(self, kind: str, content: Data) -> None:
        header = {
            "msg_id": uuid.uuid4().hex,
            "msg_type": kind,
            "session": self.session,
            "version": "5.3",
        }
        message = {"header": header, "parent_header": {}, "metadata": {}, "content": content}
        await self._sockets[0].write_message(json.dumps(message | {"channel": "shell"}))

    async def edit(self, control: str, value: object) -> Data:
        """Change a control, and return the frame that answers it."""
        self._number += 1
        handled = {"view": self.session, "number": self._number}
        action = {"action": "edit", "id": control, "value": value} | handled
        await self.send(
            "comm_msg", {"comm_id": self._comm, "data": {"method": "custom", "content": action}}
        )
        return await self.until(lambda frame: frame["handled"] == handled)

    async def until(self, wanted: Callable[[Data], bool]) -> Data:
        async with asyncio.timeout(PATIENCE):
            while not wanted(self.frame):
                if (text := await self._sockets[0].read_message()) is None:
                    raise ConnectionError("The server closed the connection.")
                message = json.loads(text)
                if not message["msg_type"].startswith("comm"):
                    self.heard.append(message)
                elif frame := message["content"]["data"].get("state", {}).get("frame"):
                    self._comm, self.frame = message["content"]["comm_id"], json.loads(frame)
        return self.frame

    def vanish(self) -> None:
        """Go without a word, as a laptop does whose lid is closed."""
        for socket in self._sockets:
            socket.close()
