"""The named sources."""

from dataclasses import replace

from rasterbench.errors import RasterbenchError

from .source import Source
from .systems import NTSC_SUBCARRIER_HZ

# Late enough for a receiver to have locked.
EVENT_FIELD = 7

_CONSOLE = Source(line_hz=NTSC_SUBCARRIER_HZ / 228, field_lines=262, serration="line", equalising_pulses=0)
_GREY = replace(_CONSOLE, picture="grey")
_COMPUTER = replace(_GREY, colour="pal", line_hz=15_625, field_lines=312, hum_hz=50)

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
    "worn-tape": Source(
        "Damaged tape: weak sync, hum, spikes, a dropout, and every third vertical sync missing",
        picture="grid",
        sync_v=0.17,
        hum_pp_v=0.1,
        spikes_per_s=1500,
        dropout_lines=12,
        missing_vsync_fields=tuple(range(EVENT_FIELD, EVENT_FIELD + 60, 3)),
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
    "narrow-sync": replace(_COMPUTER, summary="A home computer: 312 lines, with 2.5 µs sync", sync_s=2.5e-6),
    "wide-sync": replace(_COMPUTER, summary="A home computer: 312 lines, with 8 µs sync", sync_s=8e-6),
    "short-field": replace(_GREY, summary="An Atari 2600 game with 228 lines", field_lines=228),
    "long-field": replace(_GREY, summary="An Atari 2600 game with 342 lines", field_lines=342),
    "ghost": replace(_GREY, summary="Ghosting from an aerial: an echo of 30 % at 2 µs", echo=0.3),
    "far-ghost": replace(_GREY, summary="An echo of 30 % at 8 µs", echo=0.3, echo_s=8e-6),
    "alternating": replace(
        _GREY,
        summary="Lines of 227 and 228 colour clocks in turn: every second starts 140 ns late",
        line_hz=NTSC_SUBCARRIER_HZ / 227.5,
        line_pattern_s=(0, 0.5 / NTSC_SUBCARRIER_HZ),
    ),
    "doubled-vsync": replace(
        _COMPUTER,
        summary="318 lines of 64.28 µs, with two vertical syncs one line apart",
        line_hz=1 / 64.28e-6,
        field_lines=318,
        vsync_gap_lines=1,
    ),
    "scrolling": replace(
        _COMPUTER,
        summary="A computer that scrolls by whole lines: fields of 312 to 319 lines",
        field_lines=(312, 314, 316, 318, 312, 319, 317, 315, 313),
        sync_s=4e-6,
        vsync_lines=4,
        serration="inverted",
    ),
    "weak": replace(
        _GREY, summary="Weak reception: 100 mV RMS of noise below 4.2 MHz", noise_v=0.1, noise_hz=4.2e6
    ),
    "unplugged": Source("No sync: only 2 mV of noise", connected=False, noise_v=0.002),
}


def named_source(name: str | None) -> Source:
    if name is None or name.lower() not in SOURCES:
        problem = "No source is named" if name is None else f"There is no source {name!r}"
        raise RasterbenchError(f"{problem}. Give one of {', '.join(SOURCES)}.")
    return SOURCES[name.lower()]
