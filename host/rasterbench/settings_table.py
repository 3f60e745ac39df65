"""The settings, as the firmware declares them."""

from typing import Protocol

from rasterbench import firmware_tables


class Setting(Protocol):
    key: str
    default: object
    allowed: str
    meaning: str

    def show(self, value: object) -> str: ...


SETTINGS: tuple[Setting, ...] = firmware_tables.load("rb.settings").SETTINGS
