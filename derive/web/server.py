"""Serving the application with waitress, on this computer alone."""

from __future__ import annotations

import errno
import logging
from pathlib import Path

from waitress.server import BaseWSGIServer, create_server

from derive.errors import invalid
from derive.web.app import HOST, create_app
from derive.web.entries import say

USUAL_PORT = 8642
_LARGEST_UPLOAD = 250_000_000  # a class's exam, loaded again as a zip


def listening(port: int | None = None, folder: Path | None = None) -> BaseWSGIServer:
    """A server that is bound but not yet running. Port 0 is any that is free, and so is None if the usual is not."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    app = create_app(folder)
    try:
        # Up to this size, a body that is too large gets the application's own page, and not waitress's bare line.
        server = create_server(
            app, host=HOST, port=USUAL_PORT if port is None else port, max_request_body_size=_LARGEST_UPLOAD
        )
    except OSError as error:
        if port is None:
            return listening(0, folder)
        key = "port_taken" if error.errno == errno.EADDRINUSE else "port_refused"
        raise invalid(say(key, port=port), "port") from None
    assert isinstance(server, BaseWSGIServer)
    return server


def address(server: BaseWSGIServer) -> str:
    _, port = server.getsockname()
    return f"http://{HOST}:{port}/"
