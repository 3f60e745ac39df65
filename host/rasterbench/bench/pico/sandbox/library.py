"""The built-in names and modules of the sandbox. None of them reaches the host or the chip's registers."""

import binascii
import builtins
import hashlib
from collections.abc import Callable, Mapping
from typing import Any

from rasterbench.board.models import PICO

from ..cpu import Cpu
from ..filesystem import File, Filesystem
from ..usb import UsbSerial
from .access import Builtin, Namespace, attribute
from .limits import require_room

_RELEASE = (1, 25, 0)
_MOST_OPENS_UNCLOSED = 200
_MODES = {base + plus + kind for base in "rwax" for plus in ("", "+") for kind in ("", "b", "t")}
_FUNCTIONS = "abs all any bin chr divmod enumerate hex len max min ord repr reversed sorted zip"
_EXCEPTIONS = (
    "ArithmeticError AssertionError AttributeError BaseException Exception ImportError IndexError KeyError "
    "KeyboardInterrupt LookupError MemoryError NameError NotImplementedError OSError OverflowError "
    "RuntimeError TypeError ValueError ZeroDivisionError"
)
_TYPES = "bool bytearray bytes dict float int list memoryview range set str tuple"
CLASSES: dict[str, type] = {name: getattr(builtins, name) for name in f"{_TYPES} {_EXCEPTIONS}".split()}


class HardReset(BaseException):
    """`machine.reset()`"""


def construct(kind: type, *arguments: Any) -> Any:
    if kind in (bytes, bytearray) and arguments and isinstance(arguments[0], int):
        require_room(arguments[0])
    if kind in (str, bytes, bytearray) and len(arguments) > 1:
        return kind(arguments[0], "utf-8")
    return kind(*arguments)


def _module(name: str, members: Mapping[str, Any]) -> Namespace:
    return Namespace(name, {key: Builtin(each) if callable(each) else each for key, each in members.items()})


def _has_attribute(owner: object, name: str) -> bool:
    try:
        attribute(owner, name)
    except AttributeError:
        return False
    return True


def _opener(filesystem: Filesystem) -> Callable[..., File]:
    opened: list[File] = []

    def open_(path: str, mode: str = "r", encoding: str | None = None) -> File:
        if mode.replace("b+", "+b") not in _MODES:
            raise ValueError("invalid mode")
        # As MicroPython's collector would, close what was dropped long ago.
        if len(opened) == _MOST_OPENS_UNCLOSED:
            opened.pop(0).close()
        opened.append(filesystem.open(path, mode))
        return opened[-1]

    return open_


def built_in_names(usb: UsbSerial, filesystem: Filesystem) -> dict[str, Any]:
    def print_(*values: object, sep: str = " ", end: str = "\n") -> None:
        require_room(len(sep) * len(values))
        usb.write(sep.join(map(str, values)) + end)

    return {
        **CLASSES,
        **{name: Builtin(getattr(builtins, name)) for name in _FUNCTIONS.split()},
        "hasattr": Builtin(_has_attribute),
        "isinstance": Builtin(isinstance),
        "open": Builtin(_opener(filesystem), frozenset({"mode", "encoding"})),
        "print": Builtin(print_, frozenset({"sep", "end"})),
        "sum": Builtin(lambda numbers: sum(numbers)),
    }


def _sha256(data: bytes = b"") -> Namespace:
    state = hashlib.sha256(data)
    return _module("sha256", {"update": state.update, "digest": state.digest})


def _reset() -> None:
    raise HardReset


def modules(cpu: Cpu, filesystem: Filesystem, machine: str = PICO.machines[0]) -> dict[str, Namespace]:
    def sleep(seconds: float) -> None:
        cpu.wait(lambda: False, float(seconds))

    release = ".".join(map(str, _RELEASE))
    uname = {"sysname": "rp2", "release": release, "machine": machine}
    implementation = {"name": "micropython", "version": (*_RELEASE, "")}
    contents: dict[str, Mapping[str, Any]] = {
        "binascii": {
            name: getattr(binascii, name)
            for name in ("a2b_base64", "b2a_base64", "crc32", "hexlify", "unhexlify")
        },
        "gc": {"collect": lambda: None},
        "hashlib": {"sha256": _sha256},
        "machine": {"reset": _reset, "unique_id": lambda: bytes(8)},
        "os": {**vars(filesystem.os_module()), "uname": lambda: Namespace("uname", uname)},
        "sys": {"platform": "rp2", "implementation": Namespace("implementation", implementation)},
        "time": {"sleep": sleep, "sleep_ms": lambda ms: sleep(ms / 1000)},
        "vfs": {},  # `mpremote df` imports it, and then manages without.
    }
    return {name: _module(name, members) for name, members in contents.items()}
