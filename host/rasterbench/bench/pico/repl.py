"""MicroPython's prompt and raw REPL, byte for byte as mpremote expects them (`shared/runtime/pyexec.c`)."""

from collections.abc import Callable

from .sandbox import HardReset, Sandbox
from .usb import UsbSerial

PROMPT = ">>> "
_BANNER = "MicroPython (virtual); Ctrl-D starts the firmware again.\n"
_RAW_BANNER = "raw REPL; CTRL-B to exit\n"
_CTRL_A, _CTRL_B, _CTRL_C, _CTRL_D = 1, 2, 3, 4
_ASKS_FOR_PASTE = b"\x05A"
_PASTE_WINDOW_BYTES = 1024
_LONGEST_CODE_BYTES = 65536


class Repl:
    """One for the Pico's life, because raw mode outlasts a soft reset."""

    def __init__(self, usb: UsbSerial, new_sandbox: Callable[[], Sandbox]) -> None:
        self._usb, self._new_sandbox = usb, new_sandbox
        self._sandbox: Sandbox | None = None
        self.raw = False
        """In raw mode, a soft reset does not start main.py."""

    def serve_until_reset(self) -> None:
        self._sandbox = None
        try:
            while self._serve_raw() if self.raw else self._serve_prompt():
                self.raw = not self.raw
            self._usb.write("\nMPY: soft reboot\n")
        except HardReset:
            self.raw = False
            # The USB port starts afresh too.
            while self._usb.wait_for_input(0):
                self._read()

    def _serve_prompt(self) -> bool:
        """True to change the mode, and false for a soft reset."""
        self._usb.write(_BANNER + PROMPT)
        line = bytearray()
        while True:
            byte = self._read()
            if byte in (_CTRL_A, _CTRL_D) and not line:
                self._usb.write("\n" if byte == _CTRL_A else "")
                return byte == _CTRL_A
            if byte == _CTRL_B and not line:
                self._usb.write(f"\n{_BANNER}{PROMPT}")
            elif byte in (_CTRL_C, ord("\r")):
                self._usb.write("\n")
                if line and byte != _CTRL_C:
                    self._usb.write(self._run(line, echo=True))
                self._usb.write(PROMPT)
                line.clear()
            elif byte in b"\b\x7f" and line:
                line.pop()
                self._usb.write("\b\x1b[K")
            elif ord(" ") <= byte <= ord("~"):
                _extend(line, byte)
                self._usb.write(chr(byte))

    def _serve_raw(self) -> bool:
        self._usb.write(_RAW_BANNER + ">")
        code = bytearray()
        while True:
            byte = self._read()
            if byte == _CTRL_A and code == _ASKS_FOR_PASTE:
                self._paste()
            elif byte == _CTRL_A:
                self._usb.write(_RAW_BANNER + ">")
            elif byte == _CTRL_B:
                self._usb.write("\n")
                return True
            elif byte == _CTRL_D:
                self._usb.write("OK")
                if not code:
                    return False
                self._finish(self._run(code))
            elif byte != _CTRL_C:
                _extend(code, byte)
                continue
            code.clear()

    def _paste(self) -> None:
        # The window's size grants one window, and each 0x01 another.
        self._usb.write_bytes(b"R\x01" + _PASTE_WINDOW_BYTES.to_bytes(2, "little") + b"\x01")
        code, count = bytearray(), 0
        while (byte := self._read()) not in (_CTRL_C, _CTRL_D):
            _extend(code, byte)
            count += 1
            if count % _PASTE_WINDOW_BYTES == 0:
                self._usb.write("\x01")
        self._usb.write("\x04")
        self._finish(self._run(code) if byte == _CTRL_D else "KeyboardInterrupt: \n")

    def _finish(self, error: str) -> None:
        self._usb.write(f"\x04{error}\x04>")

    def _run(self, code: bytearray, *, echo: bool = False) -> str:
        """The traceback, if there is one."""
        if len(code) > _LONGEST_CODE_BYTES:
            return f"MemoryError: the virtual Pico takes {_LONGEST_CODE_BYTES} bytes of code at a time\n"
        self._sandbox = self._sandbox or self._new_sandbox()
        return self._sandbox.run(code.decode(errors="replace"), echo=echo)

    def _read(self) -> int:
        try:
            return self._usb.read_byte()
        except KeyboardInterrupt:
            return _CTRL_C


def _extend(code: bytearray, byte: int) -> None:
    """Keeps one byte past the limit, which is enough to refuse the code."""
    if len(code) <= _LONGEST_CODE_BYTES:
        code.append(byte)
