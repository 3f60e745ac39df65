"""The serial commands."""

import gc

from rb import TYPE_CHECKING, exposure, plan, settings
from rb.built import VERSION
from rb.hw import shutter
from rb.values import Refused, find, parse_pairs, quote

if TYPE_CHECKING:
    from rb.generator import Generator
    from rb.protocol import Command


def _at_most(count: int, words: list[str]) -> None:
    if len(words) > count:
        raise Refused("unexpected %s after the command" % quote(words[count]))


def _not_while_exposing() -> None:
    if shutter.busy():
        raise Refused("an exposure is running: wait for it, or CANCEL it")


class Commands:
    def __init__(self, generator: "Generator", serial_number: str) -> None:
        self._generator = generator
        self._serial_number = serial_number
        self.table: dict[str, Command] = {
            "*idn?": self._identify,
            "get": self._get,
            "set": self._set,
            "restart": self._restart,
            "expose": self._expose,
            "expose?": self._exposing,
            "cancel": self._cancel,
            "mem": self._memory,
            "help": self._help,
        }

    def _identify(self, words: list[str]) -> str:
        _at_most(0, words)
        return "rasterbench,pico,%s,%s" % (self._serial_number, VERSION)

    def _get(self, words: list[str]) -> str:
        _at_most(1, words)
        wanted = (find(settings.SETTINGS, words[0]),) if words else settings.SETTINGS
        values = self._generator.settings
        return "OK " + " ".join("%s=%s" % (each.key, each.show(values[each.key])) for each in wanted)

    def _set(self, words: list[str]) -> str:
        if not words:
            raise Refused("SET needs at least one KEY=VALUE")
        changed = settings.changed(self._generator.settings, words)
        _not_while_exposing()
        self._generator.apply(changed)
        return "OK"

    def _restart(self, words: list[str]) -> str:
        _at_most(0, words)
        _not_while_exposing()
        self._generator.restart()
        return "OK"

    def _expose(self, words: list[str]) -> str:
        given = parse_pairs((exposure.CYCLES, exposure.LEAD_MS), words)
        _not_while_exposing()
        fields = given.get("cycles", 1) * plan.cycle_fields(self._generator.settings)
        field_ticks, tick_hz = self._generator.field_ticks(), self._generator.timing.tick_hz
        shutter.close(*exposure.timing(fields, given.get("lead_ms", 0), field_ticks, tick_hz))
        return "OK fields=%d seconds=%.6g" % (fields, field_ticks / tick_hz * fields)

    def _exposing(self, words: list[str]) -> str:
        _at_most(0, words)
        return "OK exposing=%s" % ("true" if shutter.busy() else "false")

    def _cancel(self, words: list[str]) -> str:
        _at_most(0, words)
        shutter.cancel()
        return "OK"

    def _memory(self, words: list[str]) -> str:
        _at_most(0, words)
        gc.collect()
        return "OK free=%d" % gc.mem_free()  # type: ignore[attr-defined]

    def _help(self, words: list[str]) -> str:
        _at_most(1, words)
        if words:
            setting = find(settings.SETTINGS, words[0])
            return "OK %s: %s It takes %s." % (setting.key, setting.meaning, setting.allowed)
        names = " ".join(sorted(self.table)).upper()
        return "OK commands: %s. GET lists the keys, SET KEY=VALUE changes one, HELP KEY explains it." % names
