"""Serve the workbench on loopback."""

from __future__ import annotations

import contextlib
import gc
import socket
import threading
import webbrowser

import uvicorn
from fastapi import FastAPI
from nicegui import app, ui

from oleoduct.app.draft import Draft
from oleoduct.app.guard import guarded
from oleoduct.app.screen import Screen
from oleoduct.app.widgets import STYLE, receive_files
from oleoduct.app.workspace import Workspace
from oleoduct.errors import InputError

USUAL_PORT = 8765
_PATIENCE = 60.0
_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><circle cx="8" cy="8" r="5.5" '
    'fill="#d9822b" stroke="#1f5f8b" stroke-width="4"/></svg>'
)


def serve(first: Draft, port: int | None, units: str, open_browser: bool) -> None:
    """Run until interrupted. Each new tab starts from `first`."""
    listener = _listen(port)
    address = f"http://127.0.0.1:{listener.getsockname()[1]}"

    @ui.page("/", response_timeout=_PATIENCE)
    async def page() -> None:
        ui.add_css(STYLE)
        client = ui.context.client
        await client.connected()
        if not client.has_socket_connection:
            return
        workspace = app.storage.tab.get("workspace") or Workspace(first, units)
        # A duplicated tab is handed the very object that the original has.
        if app.storage.tab.get("owner") != client.tab_id:
            workspace = workspace.copy()
        app.storage.tab.update(workspace=workspace, owner=client.tab_id)
        await Screen(workspace).catch_up()

    def announce() -> None:
        print(f"The workbench is at {address}  (Ctrl+C stops it)", flush=True)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    app.on_startup(announce)
    # A search of all the modules for cycles would now and then hold up a slider.
    app.on_startup(gc.freeze)
    site = FastAPI(openapi_url=None)
    site.post("/upload/{token}")(receive_files)
    ui.run_with(
        site,
        title="Oleoduct",
        favicon=_ICON,
        language="en-US",
        tailwind=False,
        binding_refresh_interval=None,
        reconnect_timeout=_PATIENCE / 2,
        message_history_length=20,
        gzip_middleware_factory=None,
        show_welcome_message=False,
    )
    config = uvicorn.Config(
        guarded(site),
        log_level="warning",
        proxy_headers=False,
        ws_max_size=1_000_000,
        ws_per_message_deflate=False,
        timeout_graceful_shutdown=2,
    )
    with listener, contextlib.suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])


def _listen(port: int | None) -> socket.socket:
    try:
        listener = socket.create_server(("127.0.0.1", USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listen(0)
        reason = f"cannot listen on {port}: {error.strerror}. Choose another, or leave it out."
        raise InputError(reason, "--port") from None
    # Otherwise a small message can wait 40 ms for the last one to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
