"""Who may use the panel. Every request here is over loopback."""

import socket
from urllib.parse import urlsplit

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from helpers.panel import Client
from helpers.serving import served
from rasterbench.panel import Panel, serving


@pytest.fixture(scope="module")
def client():
    with served() as pico, Panel(pico.url, http=0) as panel:
        yield Client(panel.url)


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://example.com"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Host": "example.com"},
        {"Host": "localhost.example.com:80"},
        {"Host": "example.com", "Origin": "http://example.com"},
        {"Sec_Fetch_Site": "cross-site"},
    ],
    ids=str,
)
def test_a_foreign_request_is_refused_and_changes_nothing(client, headers):
    for method, path in (("PATCH", "/api/settings"), ("GET", "/api/screen.png"), ("GET", "/")):
        assert client.call(method, path, {"erase": 2}, **headers).status == 403
    assert client.settings()["erase"] == 1


def test_its_own_page_is_served_by_either_name_and_may_load_nothing_else(client):
    for host in (client.host, "localhost:9000"):
        reply = client.call("GET", "/", Host=host, Origin=f"http://{host}")
        assert reply.status == 200
        assert "default-src 'self'" in reply.headers["content-security-policy"]
    assert client.call("GET", "/", Sec_Fetch_Site="cross-site", Sec_Fetch_Dest="document").status == 200


def test_a_foreign_page_cannot_follow_the_state(client):
    with pytest.raises(InvalidStatus, match="403"):
        connect(f"ws://{client.host}/api/state", origin="http://example.com", proxy=None)


@pytest.fixture
def asked_to_bind(monkeypatch):
    """The addresses that the panel asks for. It is given loopback anyway."""
    asked, create = [], socket.create_server

    def on_loopback(address):
        asked.append(address[0])
        return create(("127.0.0.1", address[1]))

    monkeypatch.setattr(serving.socket, "create_server", on_loopback)
    return asked


def test_only_lan_listens_beyond_loopback_and_then_all_need_a_fresh_token(asked_to_bind):
    with served() as pico:
        queries = []
        for lan in (False, True, True):
            with Panel(pico.url, http=0, lan=lan) as panel:
                queries.append(urlsplit(panel.url).query)
                assert asked_to_bind[-1] == ("" if lan else "127.0.0.1")
                if lan:
                    assert_needs_its_token(Client(panel.url), queries[-1])
    assert len(set(queries)) == 3
    assert len(queries[-1]) > 25


def assert_needs_its_token(client, query):
    for path in ("/", "/api/settings", "/static/main.js", "/?token=", "/?token=%C3%A9", f"/?{query}x"):
        assert client.call("GET", path).status == 403
    with pytest.raises(InvalidStatus, match="403"):
        connect(f"ws://{client.host}/api/state", proxy=None)
    cookie = client.call("GET", f"/?{query}").headers["set-cookie"]
    assert "HttpOnly; SameSite=Strict" in cookie
    assert client.call("GET", "/api/settings", Cookie=cookie.split(";")[0]).status == 200
    assert client.call("GET", f"/api/settings?{query}", Origin="http://example.com").status == 403
