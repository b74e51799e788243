"""A web server for one folder, on loopback.

Blender runs this file as a script in a child process, so it imports only the standard library.
"""

import os
import re
import shutil
import sys
import threading
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from socketserver import ThreadingTCPServer
from typing import Any, BinaryIO
from urllib.parse import unquote

USUAL_PORT = 8137  # a browser keeps a page's saved data by port, so it should seldom change
# Not from `mimetypes`: on Windows that reads the registry, which can call a module plain text.
_TYPES = {
    ".html": "text/html; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".css": "text/css; charset=utf-8",
    ".json": "application/json",
    ".png": "image/png",
    ".jpg": "image/jpeg",
    ".svg": "image/svg+xml",
    ".glb": "model/gltf-binary",
}
# Any other name is a web page that has pointed its own domain at this machine.
_OWN_HOST = re.compile(r"(localhost|127\.0\.0\.1)(:\d+)?", re.IGNORECASE)


def _open_inside(folder: Path, target: str) -> BinaryIO | None:
    """The file that a request names, unless it is hidden or lies outside the folder."""
    name = unquote(target.partition("?")[0])
    parts = ["index.html"] if name == "/" else name.split("/")[1:]
    # On Windows a backslash or a colon would start another folder, drive or machine.
    if any(part.startswith(".") or re.search(r"[\\:]", part) for part in parts):
        return None
    try:
        path = folder.joinpath(*parts).resolve()
        return path.open("rb") if path.is_relative_to(folder) and path.is_file() else None
    except (OSError, ValueError, RuntimeError):  # too long, a null character, a loop of links
        return None


class _Handler(BaseHTTPRequestHandler):
    server: "PackServer"
    timeout = 60  # s

    def do_GET(self) -> None:
        if not _OWN_HOST.fullmatch(self.headers.get("Host", "")):
            self.send_error(HTTPStatus.FORBIDDEN, "Open this page as localhost")
            return
        file = _open_inside(self.server.folder, self.path)
        if file is None:
            self.send_error(HTTPStatus.NOT_FOUND)
            return
        with file:
            kind = _TYPES.get(Path(file.name).suffix.lower(), "application/octet-stream")
            self.send_response(HTTPStatus.OK)
            self.send_header("Content-Type", kind)
            self.send_header("Content-Length", str(os.fstat(file.fileno()).st_size))
            self.send_header("Cache-Control", "no-store")  # a reload shows the latest build
            self.send_header("X-Content-Type-Options", "nosniff")
            self.send_header("Cross-Origin-Resource-Policy", "same-origin")
            self.end_headers()
            if self.command == "GET":
                shutil.copyfileobj(file, self.wfile)

    def do_HEAD(self) -> None:
        self.do_GET()

    def log_message(self, format: str, *args: Any) -> None:
        pass


class PackServer(ThreadingTCPServer):
    daemon_threads = True
    request_queue_size = 64
    allow_reuse_address = sys.platform != "win32"  # there it would share a port that is in use

    def __init__(self, folder: Path, port: int) -> None:
        self.folder = folder.resolve()
        super().__init__(("127.0.0.1", port), _Handler)
        self.url = f"http://127.0.0.1:{self.server_address[1]}/"

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), ConnectionError):  # a tab was closed while it loaded
            super().handle_error(request, client_address)


def open_server(folder: Path, port: int | None = None) -> PackServer:
    """Listen on `port`, where 0 is any. Without one, take the usual port if it is free."""
    if port is not None:
        return PackServer(folder, port)
    try:
        return PackServer(folder, USUAL_PORT)
    except OSError:
        return PackServer(folder, 0)


def _serve_for_parent(folder: Path) -> None:
    """Print the address, and serve until standard input closes, as it does if the parent dies."""
    server = open_server(folder)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    print(server.url, flush=True)
    sys.stdin.read()


if __name__ == "__main__":
    _serve_for_parent(Path(sys.argv[1]))
