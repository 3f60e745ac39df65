"""The serial commands. The rarer ones are imported on first use, which spares the heap."""

import gc

from rb import TYPE_CHECKING
from rb.built import MODEL, VERSION
from rb.control import settings, status
from rb.hw import shutter
from rb.values import Refused, find, parse_pairs, quote

if TYPE_CHECKING:
    from rb.control.events import Events
    from rb.control.protocol import Command
    from rb.control.upload_command import Upload
    from rb.modes.instrument import Instrument


def _at_most(count: int, words: list[str]) -> None:
    if len(words) > count:
        raise Refused("unexpected %s after the command" % quote(words[count]))


def _not_while_exposing() -> None:
    if shutter.busy():
        raise Refused("an exposure is running: wait for it, or CANCEL it")


class Commands:
    def __init__(self, instrument: "Instrument", serial_number: str) -> None:
        self._instrument = instrument
        self.events: Events | None = None
        self._serial_number = serial_number
        self._uploads: Upload | None = None
        self.table: dict[str, Command] = {
            "*idn?": self._identify,
            "*rst": self._reset,
            "*cls": self._clear,
            "*opc?": self._complete,
            "get": self._get,
            "set": self._set,
            "defaults": self._defaults,
            "save": self._save,
            "restart": self._restart,
            "expose": self._expose,
            "expose?": self._exposing,
            "cancel": self._cancel,
            "status": self._status,
            "log": self._log,
            "timebase": self._timebase,
            "upload": self._upload,
            "probe": self._probe,
            "trim": self._trim,
            "mem": self._memory,
            "help": self._help,
        }

    def _identify(self, words: list[str]) -> str:
        _at_most(0, words)
        return "rasterbench,%s,%s,%s" % (MODEL, self._serial_number, VERSION)

    def _reset(self, words: list[str]) -> str:
        self._cancel(words)
        if self._uploads:
            self._upload(["cancel"])
        self.events = None
        self._defaults(words)
        return ""

    def _clear(self, words: list[str]) -> str:
        _at_most(0, words)
        if self.events:
            self.events.waiting = []
        return ""

    def _complete(self, words: list[str]) -> str:
        _at_most(0, words)
        return "1"

    def _get(self, words: list[str]) -> str:
        _at_most(1, words)
        wanted = (find(settings.SETTINGS, words[0]),) if words else settings.SETTINGS
        values = self._instrument.settings
        return "OK " + " ".join("%s=%s" % (each.key, each.show(values[each.key])) for each in wanted)

    def _set(self, words: list[str]) -> str:
        if not words:
            raise Refused("SET needs at least one KEY=VALUE")
        changed = settings.changed(self._instrument.settings, words)
        if changed["pattern"] == "uploaded" and "pattern" in parse_pairs(settings.SETTINGS, words):
            from rb.picture import picture_file

            picture_file.require()
        _not_while_exposing()
        self._instrument.apply(changed)
        return "OK"

    def _defaults(self, words: list[str]) -> str:
        _at_most(0, words)
        _not_while_exposing()
        values = settings.defaults()
        values["dac.trim"] = self._instrument.settings["dac.trim"]
        self._instrument.apply(values)
        return "OK"

    def _save(self, words: list[str]) -> str:
        force = words[:1] == ["force"]
        _at_most(int(force), words)
        _not_while_exposing()
        try:
            return self._store(force)
        except MemoryError:
            self._instrument.drop_mode()  # The signal gives way for a moment.
        try:
            return self._store(force)
        finally:
            self._instrument.restart()

    def _store(self, force: bool) -> str:
        from rb.control.save_command import save

        return "OK " + save(self._instrument.settings, force)

    def _restart(self, words: list[str]) -> str:
        _at_most(0, words)
        _not_while_exposing()
        self._instrument.restart()
        return "OK"

    def _expose(self, words: list[str]) -> str:
        from rb.control.expose_command import expose

        _not_while_exposing()
        return "OK " + expose(self._instrument, words)

    def _exposing(self, words: list[str]) -> str:
        _at_most(0, words)
        return "OK exposing=%s" % ("true" if shutter.busy() else "false")

    def _cancel(self, words: list[str]) -> str:
        _at_most(0, words)
        shutter.cancel()
        return "OK"

    def _status(self, words: list[str]) -> str:
        _at_most(0, words)
        return "OK " + status.status(self._instrument)

    def _timebase(self, words: list[str]) -> str:
        return "OK " + self._instrument.mode.timebase(words)

    def _log(self, words: list[str]) -> str:
        if self.events is None:
            from rb.control.events import Events

            self.events = Events(self._instrument)
        self.events.command(words)
        return "OK"

    def _upload(self, words: list[str]) -> str:
        _not_while_exposing()
        if self._uploads is None:
            from rb.control.upload_command import Upload

            self._uploads = Upload(self._instrument)
        reply = self._uploads.command(words)
        if words[0] in ("end", "cancel"):
            self._uploads = None
        return reply

    def _probe(self, words: list[str]) -> str:
        _not_while_exposing()
        from rb.control.probe_command import reading

        return "OK " + reading(self._instrument, words)

    def _trim(self, words: list[str]) -> str:
        _not_while_exposing()
        from rb.control.trim_command import command

        return command(self._instrument, words)

    def _memory(self, words: list[str]) -> str:
        _at_most(0, words)
        gc.collect()
        return "OK free=%d" % gc.mem_free()  # type: ignore[attr-defined]

    def _help(self, words: list[str]) -> str:
        _at_most(1, words)
        if words:
            from rb.control.meanings import MEANINGS

            setting = find(settings.SETTINGS, words[0])
            return "OK %s: %s It takes %s." % (setting.key, MEANINGS[setting.key], setting.allowed)
        names = " ".join(sorted(self.table)).upper()
        return "OK commands: %s. GET lists the keys, SET KEY=VALUE changes one, HELP KEY explains it." % names
