"""The named sources."""

from dataclasses import replace

from rasterbench.errors import RasterbenchError

from .source import Source
from .systems import NTSC_SUBCARRIER_HZ

# Late enough for a receiver to have locked.
EVENT_FIELD = 7

_CONSOLE = Source(line_hz=NTSC_SUBCARRIER_HZ / 228, field_lines=262, serration="line", equalising_pulses=0)

SOURCES: dict[str, Source] = {
    "ntsc": Source("Broadcast NTSC: 262.5 lines, with equalising pulses"),
    "pal": Source(
        "Broadcast PAL: 312.5 lines, with equalising pulses",
        colour="pal",
        line_hz=15_625,
        field_lines=312.5,
        vsync_lines=2.5,
        equalising_pulses=5,
        sync_v=0.3,
        hum_hz=50,
    ),
    # 341 dots a line, at 1.5 times the subcarrier. Every second frame skips one.
    "nes": replace(
        _CONSOLE,
        summary="NES: 262 lines at 15,745.8 Hz; one line is 186 ns short in every second frame",
        line_hz=1.5 * NTSC_SUBCARRIER_HZ / 341,
        short_line_s=1 / (1.5 * NTSC_SUBCARRIER_HZ),
    ),
    "megadrive": replace(
        _CONSOLE,
        summary="Mega Drive, Apple II, CGA: 262 lines at 15,699.8 Hz; unserrated vertical sync",
        serration="none",
    ),
    "atari": replace(_CONSOLE, summary="Atari 2600: 257 and 259 lines in turn", field_lines=(257, 259)),
    "mode-change": Source(
        "A console that goes from 262 lines to 262.5 at field 7, and back at field 17",
        field_lines=262,
        mode_change_fields=(EVENT_FIELD, EVENT_FIELD + 10),
    ),
    "missing-vsync": Source(
        "Damaged tape: field 7 has no vertical sync", missing_vsync_fields=(EVENT_FIELD,)
    ),
    "extra-vsync": Source(
        "A glitch: an extra vertical sync in the middle of field 7", extra_vsync_fields=(EVENT_FIELD,)
    ),
    "copy-protected": Source("Six false sync pulses on lines 12-19 and 275-282", false_pulses=True),
    "vhs": Source("VHS: a phase step of 3 µs, six lines before vertical sync", head_step_s=3e-6),
    "disc": Source("Video disc: time-base error of 10 µs p-p at 30 Hz", jitter_pp_s=10e-6),
    "cut": Source("A cut from black to full white at field 7", picture="black", cut_fields=(EVENT_FIELD,)),
    "xnor": replace(
        _CONSOLE,
        summary="XNOR-combined RGB sync: line pulses are inverted during vertical sync",
        serration="inverted",
    ),
    "unplugged": Source("No sync: only 2 mV of noise", connected=False, noise_v=0.002),
}


def named_source(name: str | None) -> Source:
    if name is None or name.lower() not in SOURCES:
        problem = "No source is named" if name is None else f"There is no source {name!r}"
        raise RasterbenchError(f"{problem}. Give one of {', '.join(SOURCES)}.")
    return SOURCES[name.lower()]
