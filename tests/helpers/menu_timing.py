"""Times a press of a switch by what the DAC's pins show."""

import zlib

import numpy as np

from rasterbench.board import load_board

_BRIGHT_CODE = 128  # Above black and burst, and below the menu's letters.
_CYCLE_FIELDS = 8  # After which PAL's subcarrier repeats.
_CYCLE_S = (_CYCLE_FIELDS + 1) / 50
_LEAST_WAIT_S = 0.5


def _fields(traces):
    """For each whole field: when it starts, and a checksum of its picture, or None if that is black."""
    pins = load_board().pins
    starts_s = np.concatenate([trace.wire(pins.vtrig).rises_s for trace in traces])
    changes = [trace.only(pins.dac) for trace in traces]
    times_s = np.concatenate([each.times_s for each in changes])
    codes = np.concatenate([each.levels for each in changes]) >> min(pins.dac)
    checksums = []
    for field in np.split(codes, np.searchsorted(times_s, starts_s))[1:-1]:
        # Erase moves the start of a field among the dark lines.
        bright = np.flatnonzero(field > _BRIGHT_CODE)
        checksums.append(zlib.crc32(field[bright[0] : bright[-1] + 1]) if len(bright) else None)
    return starts_s, checksums


def answer_s(walker, switch):
    """From the switch going down to the start of the first field that has the whole of the new page."""
    walker.traces = []
    walker.wait(2 / 50)
    down_s = walker.pico.chip.time_s
    walker.press(switch)
    walker.wait(max(down_s + _LEAST_WAIT_S - walker.pico.chip.time_s, 0) + _CYCLE_S)
    (starts_s, checksums), walker.traces = _fields(walker.traces), None
    page = set(checksums[-_CYCLE_FIELDS:])
    assert None not in page, "the screen is black"
    assert checksums[0] not in page, f"{switch} brought no new page"
    last_other = max(number for number, checksum in enumerate(checksums) if checksum not in page)
    return round(float(starts_s[last_other + 1] - down_s), 3)
