"""A panel on loopback, and a client for its routes and its state."""

import http.client
import io
import json
import time
from contextlib import contextmanager
from types import SimpleNamespace
from urllib.parse import urlsplit

import numpy as np
from PIL import Image
from websockets.sync.client import connect

WITHIN_S = 120


class Client:
    def __init__(self, url):
        self.url, self.host = url, urlsplit(url).netloc

    def call(self, method, path, body=None, **headers):
        connection = http.client.HTTPConnection(self.host, timeout=WITHIN_S)
        try:
            body = json.dumps(body) if isinstance(body, dict) else body
            connection.request(method, path, body, {k.replace("_", "-"): v for k, v in headers.items()})
            reply = connection.getresponse()
            content = reply.read()
        finally:
            connection.close()
        is_json = reply.headers.get_content_type() == "application/json"
        data = json.loads(content) if is_json else None
        return SimpleNamespace(status=reply.status, content=content, json=data, headers=reply.headers)

    def ok(self, method, path, body=None):
        reply = self.call(method, "/api/" + path, body)
        assert reply.status == 200, reply.content
        return reply

    def settings(self):
        return self.ok("GET", "settings").json

    def set(self, settings=None, **more):
        return self.ok("PATCH", "settings", {**(settings or {}), **more}).json

    def picture(self, path="screen.png"):
        return pixels(self.ok("GET", path).content)

    @contextmanager
    def tab(self):
        with connect(f"ws://{self.host}/api/state", proxy=None, max_queue=None) as socket:
            yield Tab(self, socket)


class Tab:
    def __init__(self, client, socket):
        self._client, self._socket = client, socket
        self.state = json.loads(socket.recv(WITHIN_S))

    def until(self, holds):
        end_s = time.monotonic() + WITHIN_S
        while not holds(self.state):
            self.state |= json.loads(self._socket.recv(end_s - time.monotonic()))
        return self.state

    def start(self, job, body=None, options=""):
        self._client.ok("POST", f"jobs/{job}?tab={self.state['tab']}&{options}", body)
        self.state["job"] = None

    def job(self, holds=lambda job: not job["running"]):
        return self.until(lambda state: state["job"] and holds(state["job"]))["job"]


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB")).astype(int)
