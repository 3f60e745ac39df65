"""Shell completion of keys and values, from the firmware's table. It opens no port."""

from typing import TYPE_CHECKING

import typer

if TYPE_CHECKING:
    from rasterbench.building.settings_table import Setting

_MOST_NUMBERS = 17


def _settings() -> "dict[str, Setting]":
    from rasterbench.building.settings_table import SETTINGS

    return {each.key: each for each in SETTINGS}


def _values(setting: "Setting") -> list[str]:
    """All of them, or else the default and the ends of the range."""
    if options := getattr(setting, "options", None):
        return list(options)
    if setting.key == "raster":
        from rasterbench.building.presets import presets

        return ["standard", *presets()]
    low, high = (getattr(setting, end, setting.default) for end in ("low", "high"))
    if isinstance(low, int) and isinstance(high, int) and high - low < _MOST_NUMBERS:
        return [str(number) for number in range(low, high + 1)]
    return list(dict.fromkeys(setting.show(value) for value in (setting.default, low, high)))


def complete_key(incomplete: str) -> list[str]:
    return [key for key in _settings() if key.startswith(incomplete)]


def complete_assignment(context: typer.Context, incomplete: str) -> list[str]:
    """For an argument that is named `assignments`."""
    settings = _settings()
    # Bash splits words at "=", and wants the value alone.
    before = list(context.params.get("assignments") or ())
    if before[-1:] == ["="]:
        before.pop()
    if before and before[-1] in settings and before[-2:-1] != ["="]:
        return [value for value in _values(settings[before[-1]]) if value.startswith(incomplete)]
    key, equals, _ = incomplete.partition("=")
    keys = [each for each in complete_key(key) if not equals or each == key]
    if len(keys) != 1:
        return [f"{each}=" for each in keys]
    # Given the pairs, a shell fills in "key=" and adds no space.
    pairs = (f"{keys[0]}={value}" for value in _values(settings[keys[0]]))
    return [pair for pair in pairs if pair.startswith(incomplete)]
