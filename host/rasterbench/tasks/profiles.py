"""Settings as TOML files, such as one for each monitor."""

import json
import re
import tomllib
import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from rasterbench.building import settings_table
from rasterbench.device import Device, Value, typed
from rasterbench.device.modelines import raster_word
from rasterbench.errors import Note, RasterbenchError
from rasterbench.files import PathName, parse_toml, replacing, toml_text
from rasterbench.tasks.notes import set_with_notes

FORMAT_VERSION = 1
_VERSION_KEY = "profile_format"
_TRIM_KEY = "dac.trim"
# Several times what the firmware takes. It reads any excess to its end, and answers nobody meanwhile.
_MOST_SENT = 4096
# A line as `get` prints it, with no spaces or quotes.
_PAIR = re.compile(r"""^([ \t]*[\w.-]+=)([^\s"'\[{#]+)(?=[ \t]*(?:#|$))""", re.MULTILINE)


def export_profile(device: Device, path: PathName, *, force: bool = False) -> None:
    """Writes all of the device's settings. Only `force` replaces a file."""
    if Path(path).is_file() and not force:
        raise RasterbenchError(f"{path} exists. Choose another name, or replace it with --force.")
    text = profile_text(device.get())
    with replacing(path) as file:
        file.write(text.encode())


def profile_text(settings: Mapping[str, str]) -> str:
    lines = [
        "# Settings for `rasterbench profile apply`. A key that is left out keeps its value.",
        f"{_VERSION_KEY} = {FORMAT_VERSION}",
        "",
        # JSON spells strings, numbers, truth values and lists as TOML does.
        *(f"{key} = {json.dumps(_native(key, text))}" for key, text in settings.items()),
    ]
    return "\n".join([*lines, ""])


def apply_profile(device: Device, path: PathName, *, with_trim: bool = False) -> None:
    """Applies all of the file's settings, or none. Those that it leaves out keep their values.

    So does `dac.trim`, which belongs to one board, unless `with_trim`.
    """
    settings = read_profile(path)
    for key in settings:
        if not with_trim and settings_table.usual(key, [_TRIM_KEY]) == _TRIM_KEY:
            own = device.get().get(_TRIM_KEY, "none")
            if settings[key] not in (own, "none"):
                warnings.warn(
                    f"The board keeps its {_TRIM_KEY}. --trim takes the file's.", Note, stacklevel=2
                )
            settings[key] = own
    try:
        set_with_notes(device, settings)
    except RasterbenchError as error:
        raise RasterbenchError(f"{path}: {error}") from error


def read_profile(path: PathName) -> dict[str, str]:
    """The file's settings, as `Device.set` and `simulate` take them. The firmware judges the values."""
    with toml_text(path, "a profile") as text:
        return settings_in(_parse(text))


def _native(key: str, text: str) -> Value | list[int]:
    takes_list = any(each.key == key and hasattr(each, "limit") for each in settings_table.SETTINGS)
    if takes_list and re.fullmatch(r"\d+(,\d+)*", text):
        return [int(part) for part in text.split(",")]
    return typed(text)


def _parse(text: str) -> dict[str, object]:
    try:
        with suppress(tomllib.TOMLDecodeError):
            return parse_toml(text)
        return parse_toml(_PAIR.sub(lambda pair: pair[1] + json.dumps(pair[2]), text))
    except ValueError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1 if place else -1].strip()
        raise RasterbenchError(
            f"it is not TOML: {error}{f': {line[:60]!a}' if line else ''}. Write one setting a line, "
            'like pattern = "bars75", jitter.t = 0.04 or jitter.enabled = true.'
        ) from None


def _flattened(table: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    for name, value in table.items():
        key = prefix + name.strip().lower()
        if isinstance(value, dict):
            yield from _flattened(value, key + ".")
        else:
            yield key, value


def settings_in(document: Mapping[str, object]) -> dict[str, str]:
    """Of parsed TOML or JSON."""
    values: dict[str, object] = {}
    for key, value in _flattened(document):
        if key in values:
            raise RasterbenchError(f"{key} is given twice. Keep one of them.")
        values[key] = value
    version = values.pop(_VERSION_KEY, FORMAT_VERSION)
    version = typed(version) if isinstance(version, str) else version
    if type(version) is not int or version < 1:
        raise RasterbenchError(f"{_VERSION_KEY} must be a whole number from 1, not {version!a}.")
    if version > FORMAT_VERSION:
        raise RasterbenchError(
            f"it has profile format {version}, and this rasterbench reads {FORMAT_VERSION}. Upgrade it."
        )
    if not values:
        raise RasterbenchError("it holds no settings.")
    settings = {key: _spelled(key, value) for key, value in values.items()}
    if (length := sum(len(f" {key}={value}") for key, value in settings.items())) > _MOST_SENT:
        raise RasterbenchError(f"its settings come to {length:,} characters, far more than a Pico takes.")
    return settings


def _spelled(key: str, value: object) -> str:
    if isinstance(value, list) and value and all(type(each) in (int, float) for each in value):
        return ",".join(map(str, value))
    if isinstance(value, str) and key == "raster":
        return raster_word(value).lower()
    if isinstance(value, str | int | float):
        return str(value).strip().lower()
    raise RasterbenchError(
        f"{key} cannot be {str(value)[:40]!a}: write a word, a number or a list of numbers."
    )
