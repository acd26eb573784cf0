"""A plain static host on this computer, which neither compresses nor rewrites, and notes what it is asked for."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any


@dataclass
class StaticHost:
    """`sent` has the path and the size of each file served. One that `is_down` drops every connection."""

    address: str = ""
    sent: list[tuple[str, int]] = field(default_factory=list)
    is_down: bool = False


@contextmanager
def hosting(folder: Path) -> Iterator[StaticHost]:
    host = StaticHost()

    class Handler(SimpleHTTPRequestHandler):
        def do_GET(self) -> None:
            if not host.is_down:
                super().do_GET()

        def send_header(self, keyword: str, value: str) -> None:
            if keyword == "Content-Length":
                host.sent.append((self.path, int(value)))
            super().send_header(keyword, value)

        def log_message(self, *_: Any) -> None:
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as server:
        host.address = f"http://127.0.0.1:{server.server_port}/"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield host
        finally:
            server.shutdown()
