"""Puts a virtual Pico's serial port on a TCP port of this computer."""

import select
import socket
import threading
import time
from typing import Self

from rasterbench.bench.pico import VirtualPico

_LOOPBACK = "127.0.0.1"
_SLICE_S = 0.02
_IDLE_SLICE_S = 0.005
_SEND_TIMEOUT_S = 5.0


class VirtualServer:
    """Serves one client after another, with the same Pico. As a context manager it runs in the background."""

    def __init__(self, port: int) -> None:
        self._listener = socket.create_server((_LOOPBACK, port))
        self.port: int = self._listener.getsockname()[1]
        self.url = f"socket://{_LOOPBACK}:{self.port}"
        self._pico = VirtualPico()
        self._pico.chip.record_pins = False
        self._pico.settle()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self.serve_forever, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.shutdown()
        self._thread.join()

    def shutdown(self) -> None:
        self._stopping.set()

    def serve_forever(self) -> None:
        with self._listener, self._pico:
            while not self._stopping.is_set():
                if self._readable(self._listener):
                    with self._listener.accept()[0] as client:
                        self._serve(client)
                self._step()  # What is sent to no one is lost.

    def _serve(self, client: socket.socket) -> None:
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        client.settimeout(_SEND_TIMEOUT_S)
        ended = False
        try:
            while not self._stopping.is_set() and not (ended and self._pico.settle(0)):
                if not ended and self._readable(client):
                    data = client.recv(4096)
                    self._pico.write(data)
                    # A client such as netcat stops sending first, and still wants its replies.
                    ended = not data
                client.sendall(self._step())
        except OSError:
            # The rest of this client's replies must not reach the next one.
            self._pico.settle()

    def _readable(self, connection: socket.socket) -> bool:
        return bool(select.select([connection], [], [], _SLICE_S if self._pico.dormant else 0)[0])

    def _step(self) -> bytes:
        """The clock stands still while the firmware has nothing to do, which spares the host's processor."""
        if not self._pico.dormant:
            if not self._pico.settle(0):
                self._pico.settle(_SLICE_S)
            else:
                # Time passes, but no faster than it does on a real Pico.
                due_s = time.monotonic() + _IDLE_SLICE_S
                self._pico.run(_IDLE_SLICE_S)
                time.sleep(max(due_s - time.monotonic(), 0))
        return self._pico.read()
