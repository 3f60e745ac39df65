"""The USB serial port, as MicroPython's `sys.stdin` and `sys.stdout` see it."""

from collections import deque

from .cpu import Cpu

_CTRL_C = 3
_CLOCKS_A_BYTE = 3000
_SEND_BUFFER_BYTES = 256
_SEND_TIMEOUT_S = 0.5
_IDLE_SLEEPS_S = (0.01, 0.02)


class UsbSerial:
    def __init__(self, cpu: Cpu) -> None:
        self._cpu = cpu
        self._received: deque[int] = deque()
        self.sent = bytearray()
        self.reading = True
        """The host takes what is sent."""
        self.starved = False
        """The firmware is waiting for a byte, and there is none."""

    def receive(self, data: bytes) -> None:
        """As on a Pico, Ctrl-C drops all that is unread, and raises at once."""
        _, interrupt, rest = data.rpartition(bytes([_CTRL_C]))
        if interrupt:
            self._received.clear()
            self._cpu.pending = KeyboardInterrupt()
        self._received.extend(rest)
        if data:
            self.starved = False

    @property
    def unread(self) -> int:
        return len(self._received)

    def wait_for_input(self, timeout_s: float = float("inf")) -> bool:
        self.starved = not self._received and timeout_s > 0
        try:
            return self._cpu.wait(lambda: bool(self._received), timeout_s)
        finally:
            self.starved = False

    def sleep(self, seconds: float) -> None:
        """No byte ends it. The firmware's sleeps between requests have lengths of their own."""
        self.starved = not self._received and seconds in _IDLE_SLEEPS_S
        try:
            self._cpu.wait(lambda: False, seconds)
        finally:
            self.starved = False

    def read_byte(self) -> int:
        self._cpu.spend(_CLOCKS_A_BYTE)
        self.wait_for_input()
        return self._received.popleft()

    def readinto(self, buffer: bytearray) -> int:
        for index in range(len(buffer)):
            buffer[index] = self.read_byte()
        return len(buffer)

    def readline(self, most_bytes: int) -> bytes:
        line = b""
        while len(line) < most_bytes and not line.endswith(b"\n"):
            line += bytes([self.read_byte()])
        return line

    def writable(self) -> bool:
        return self.reading or len(self.sent) < _SEND_BUFFER_BYTES

    def write_bytes(self, data: bytes) -> int:
        """With no reader, what does not fit is dropped after a wait."""
        if not self.reading and len(self.sent) + len(data) > _SEND_BUFFER_BYTES:
            self._cpu.wait(lambda: self.reading, _SEND_TIMEOUT_S)
        if not self.reading:
            data = data[: max(_SEND_BUFFER_BYTES - len(self.sent), 0)]
        self.sent += data
        return len(data)

    def write(self, text: str) -> int:
        self.write_bytes(text.replace("\n", "\r\n").encode())
        return len(text)
