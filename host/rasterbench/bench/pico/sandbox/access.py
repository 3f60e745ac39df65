"""The attributes that sandboxed code can read. Whatever is not listed here does not exist for it."""

import functools
import string
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ..filesystem import File
from .limits import HEAP_BYTES, require_narrow, require_room


@dataclass(frozen=True, eq=False, repr=False)
class Namespace:
    """A module, or an object such as a hash."""

    name: str
    members: Mapping[str, Any]

    def __repr__(self) -> str:
        return f"<{self.name}>"


@dataclass(frozen=True, eq=False, repr=False)
class Builtin:
    """A host function that may be called. No other host object can be."""

    function: Callable[..., Any]
    keywords: frozenset[str] = frozenset()

    def __repr__(self) -> str:
        return "<function>"


def formatted(value: object, conversion: str | None, spec: str) -> str:
    require_narrow(spec)
    return format(repr(value) if conversion == "r" else str(value) if conversion else value, spec)


def _format(template: str, *values: object) -> str:
    """`str.format` itself would follow `{0.name}` and `{0[key]}` into the host's objects."""
    text, unnumbered = "", 0
    for literal, field, spec, conversion in string.Formatter().parse(template):
        text += literal
        if field is not None:
            if field and not field.isdecimal():
                raise ValueError("the virtual Pico formats only {} and numbered fields")
            text += formatted(values[int(field) if field else unnumbered], conversion, spec or "")
            unnumbered += not field
        require_room(len(text))
    return text


def _join(separator: Any, parts: Any) -> Any:
    require_room(len(separator) * len(parts))
    return separator.join(parts)


def _replace(text: Any, old: Any, new: Any, count: int = -1) -> Any:
    require_room(text.count(old) * len(new))
    return text.replace(old, new, count)


def _read(file: File, size: int = -1) -> str | bytes:
    """One byte too many is enough for the result to be refused."""
    return file.read(size if 0 <= size <= HEAP_BYTES else HEAP_BYTES + 1)


def _seek(file: File, offset: int, whence: int = 0) -> int:
    if whence not in (0, 1, 2) or abs(offset) >= 1 << 24:
        raise ValueError("invalid seek")
    return file.seek(offset, whence)


_OF_TEXT = "count endswith find index lower lstrip partition rfind rpartition rsplit rstrip split splitlines"
_OF_TEXT += " startswith strip upper"
_METHODS: dict[type, list[str]] = {
    kind: names.split()
    for kind, names in {
        str: f"{_OF_TEXT} isalpha isdigit isspace",
        bytes: f"{_OF_TEXT} hex",
        bytearray: f"{_OF_TEXT} append extend hex",
        list: "append clear copy count extend index insert pop remove reverse sort",
        tuple: "count index",
        dict: "clear copy get items keys pop setdefault update values",
        set: "add discard remove",
        File: "close flush readinto readline tell write",
    }.items()
}
# A codec's name would make the host import a module. MicroPython ignores it too.
_OF_BYTES: Mapping[str, Callable[..., Any]] = {
    "decode": lambda data, *_: data.decode(),
    "join": _join,
    "replace": _replace,
}
_GUARDED: dict[type, Mapping[str, Callable[..., Any]]] = {
    str: {"encode": lambda text, *_: text.encode(), "format": _format, "join": _join, "replace": _replace},
    bytes: _OF_BYTES,
    bytearray: _OF_BYTES,
    File: {"read": _read, "seek": _seek},
}
_VIEWS: Any = (Iterator, type({}.keys()), type({}.values()), type({}.items()))


def attribute(owner: object, name: str) -> Any:
    kind = type(owner)
    if isinstance(owner, Namespace) and name in owner.members:
        return owner.members[name]
    if name in _GUARDED.get(kind, ()):
        return Builtin(functools.partial(_GUARDED[kind][name], owner))
    if name in _METHODS.get(kind, ()):
        return Builtin(getattr(owner, name))
    if (name == "args" and isinstance(owner, BaseException)) or (name == "errno" and kind is OSError):
        return getattr(owner, name)
    raise AttributeError(f"'{getattr(owner, 'name', kind.__name__)}' object has no attribute '{name}'")


def plain(result: Any) -> Any:
    """Iterators and views become lists, whose size can be weighed."""
    return list(result) if isinstance(result, _VIEWS) else result
