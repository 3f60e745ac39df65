"""The PROBE command: the Pico's readings of itself. `rasterbench doctor` judges them."""

import sys

from rb import TYPE_CHECKING, lazy
from rb.built import OUTPUT_PINS, PINS
from rb.hw import probe
from rb.values import Choice, Integer, Refused, parse_pairs

if TYPE_CHECKING:
    from rb.control.commands import Session
    from rb.control.protocol import Reply
    from rb.modes.instrument import Instrument
    from rb.values import Setting, Settings

_PIN = Choice("pin", ("csync", "hdrive", "vtrig"), "")
_LEVEL = Choice("level", ("low", "high"), "")
_MS = Integer("ms", 25, 1, 1000, "")


def _system(instrument: "Instrument", given: "Settings") -> "Reply":
    version = ".".join(str(part) for part in sys.implementation.version[:3])
    return "OK interpreter=%s version=%s" % (sys.implementation.name, version)


def _clock(instrument: "Instrument", given: "Settings") -> "Reply":
    counted = "clocks=%d least_us=%d most_us=%d" % probe.count_clocks(given["ms"])
    return "OK clock_hz=%d %s" % (instrument.mode.clock.system_hz, counted)


def _pulses(instrument: "Instrument", given: "Settings") -> "Reply":
    ends = probe.pulse_ends(PINS[given["pin"]], given["level"] == "high", given["ms"])
    return lazy.load("rb.control.small_commands").with_data("OK", ends)  # type: ignore[no-any-return]


def _pins(instrument: "Instrument", given: "Settings") -> "Reply":
    # The shutter stays low, or a camera would fire.
    bits = [1 << pin for pin in OUTPUT_PINS if pin != PINS["shutter"]]
    every = sum(bits)
    driven = bits + [every ^ bit for bit in bits]
    instrument.pause(keeps_mode=True, keeps_output=True)
    read = probe.read_back(OUTPUT_PINS, driven)
    return "OK pins=%s driven=%s read=%s" % tuple(
        ",".join(str(number) for number in numbers) for numbers in (OUTPUT_PINS, driven, read)
    )


def _dac(instrument: "Instrument", given: "Settings") -> "Reply":
    volts, lift_volts = lazy.load("rb.control.trim_command").read(instrument)
    return "OK uv=%s lift_uv=%d" % (
        ",".join(str(round(1e6 * each)) for each in volts),
        round(1e6 * lift_volts),
    )


_READINGS = {"system": _system, "clock": _clock, "pulses": _pulses, "pins": _pins, "dac": _dac}
_ARGUMENTS: "dict[str, tuple[Setting, ...]]" = {"clock": (_MS,), "pulses": (_PIN, _LEVEL, _MS)}


def command(session: "Session", _: str, words: list[str]) -> "Reply":
    name = Choice("PROBE", tuple(sorted(_READINGS)), "").parse(words[0] if words else "")
    arguments = _ARGUMENTS.get(name, ())
    if len(words) > 1 and not arguments:
        raise Refused("expected nothing after PROBE %s" % name.upper())
    given = {each.key: each.default for each in arguments}
    given.update(parse_pairs(arguments, words[1:]))
    return _READINGS[name](session.instrument, given)
