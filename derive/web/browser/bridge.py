"""The application as the app's worker calls it, and as a build does for the pages that it writes ahead."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable
from io import BytesIO
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from werkzeug.test import run_wsgi_app

from derive.web.app import create_app
from derive.web.progress import LISTENER


class AppBridge:
    """`root` is the app's path on its host, as an address spells it. `build` tells this build's assets from others'."""

    def __init__(self, root: str, build: str, folder: str | Path | None = None) -> None:
        self.root = root.rstrip("/")
        self.app = create_app(Path(folder) if folder else None)
        self.app.config.update(IN_APP=True, BUILD=build)

    def answer(
        self, request: dict[str, Any], body: bytes = b"", report: Callable[[str], object] | None = None
    ) -> tuple[dict[str, Any], bytes]:
        """A request has a `method`, `headers` and an `address` below the root; an answer, a `status` and `headers`."""
        address = urlsplit(request["address"])
        headers = {name.upper().replace("-", "_"): value for name, value in request.get("headers", ())}
        environ = {
            **{f"HTTP_{name}": value for name, value in headers.items()},
            "REQUEST_METHOD": request.get("method", "GET"),
            "SCRIPT_NAME": self.root,  # left encoded, since Flask copies it into addresses as it is
            # A static host knows a page only as a folder.
            "PATH_INFO": "/" + unquote(address.path.strip("/"), "latin-1"),
            "QUERY_STRING": address.query,
            "CONTENT_TYPE": headers.get("CONTENT_TYPE", ""),
            "CONTENT_LENGTH": str(len(body)),
            "SERVER_NAME": "localhost",
            "SERVER_PORT": "80",
            "SERVER_PROTOCOL": "HTTP/1.1",
            "wsgi.url_scheme": "http",
            "wsgi.input": BytesIO(body),
            "wsgi.errors": sys.stderr,
            LISTENER: report and (lambda progress: report(json.dumps(progress))),
        }
        chunks, status, answered = run_wsgi_app(self.app, environ, buffered=True)
        return {"status": int(status[:3]), "headers": list(answered)}, b"".join(chunks)
