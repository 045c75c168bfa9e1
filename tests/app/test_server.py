"""The command, and what its server refuses."""

import http.client
import socket
from urllib.parse import urlsplit

import pytest

from oleoduct.app import server
from oleoduct.app.guard import MAX_UPLOAD
from oleoduct.cli import workbench
from oleoduct.cli.main import main

SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport="
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


def ask(address, path="/", headers=None, method="GET"):
    connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=60)
    try:
        connection.request(method, path, headers=headers or {})
        return connection.getresponse()
    finally:
        connection.close()


@pytest.mark.parametrize("path", ["/", f"{SOCKET}polling"])
@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Host": "localhost.other.example"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "script"},
    ],
)
def test_another_sites_request_is_refused(address, path, headers):
    assert ask(address, path, {"Origin": address}).status == 200
    assert ask(address, path, headers).status == 403


def test_the_websocket_takes_the_pages_own_origin_alone(address):
    def status(**headers):
        return ask(address, f"{SOCKET}websocket", UPGRADE | headers).status

    assert status(Origin=address) == 101
    assert status(Origin="http://other.example") == 403
    assert status(Origin="http://other.example", Host="other.example") == 403
    assert status() == 403


def test_the_page_may_not_be_framed_or_load_from_elsewhere(address):
    policy = ask(address).getheader("Content-Security-Policy")
    assert "default-src 'self'" in policy
    assert "frame-ancestors 'none'" in policy


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Content-Length": str(MAX_UPLOAD + 1)}, 413),
        ({"Transfer-Encoding": "chunked"}, 411),
        ({"Content-Length": "0"}, 404),
    ],
)
def test_an_upload_needs_a_bounded_length_and_a_page(address, headers, status):
    assert ask(address, "/upload/unknown?key=open", headers, "POST").status == status


def test_it_listens_on_loopback_and_steps_aside_from_a_busy_port(monkeypatch, capsys):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        monkeypatch.setattr(server, "USUAL_PORT", port)
        with server._listen(None) as listener:
            assert listener.getsockname()[0] == "127.0.0.1"
            assert listener.getsockname()[1] != port
        assert main(["app", "--no-browser", "--port", str(port)]) == 2
    assert f"cannot listen on {port}" in capsys.readouterr().err


def test_without_the_extra_it_says_how_to_install_it(monkeypatch, capsys):
    monkeypatch.setattr(workbench, "find_spec", lambda _: None)
    assert main(["app"]) == 2
    assert 'pip install ".[app]"' in capsys.readouterr().err
