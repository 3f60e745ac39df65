"""Sync separation: finds line sync and vertical sync among the times of the input's edges."""

import micropython
from micropython import const

from rb import TYPE_CHECKING

if TYPE_CHECKING:
    from viper import ptr32

    from rb.hw.pool import Words

WORDS = const(25)
RING_EDGES = const(64)
WIDTH = const(0)  # of the widest line sync in the last line that had one
_TAIL = const(1)
_GATE_END = const(2)
_BROAD_START = const(3)
_BROAD_CLOCKS = const(4)  # _REPORTED once this vertical sync has been
_QUIET_LINES = const(5)
_LONG_PULSE_OPEN = const(6)
_FALSE_PULSES = const(7)
_CROWDED_LINES = const(8)
_RING = const(9)
_VERTICAL_CLOCKS = const(10)
_LOW_LINES = const(11)
_INVERTER = const(12)  # the address at which a write of _INVERT inverts the input
_PAIRED = const(13)
_BROAD = const(14)  # the least width of a broad pulse, and the most of line sync
_SERRATED = const(15)  # _SURE that vertical sync is, and halved by each broad pulse that is not
_MOST_EDGES = const(16)
_ODD_FROM = const(17)  # the spacings of pulses that are not the lines': the first, and how many
_ODD_SPAN = const(18)
_HURRIES = const(19)
_RATE_TAIL = const(20)
_SPACING = const(21)
_EVEN_RUN = const(22)
_LINE_LENGTH = const(23)
_SERRATED_FROM = const(24)  # the least width that shows it

# Line sync has only just ended, so it is among the newest. Older pulses are counted, not read.
_EDGES_A_LINE = const(4)
_NARROWEST = const(200)
# A wider pulse has not ended when the interrupt runs. If it began by then, it is reported as this wide.
_WIDE = const(800)
_BEGUN_BY = const(430)
_BROAD_SINGLE = const(2500)
_LEAST_SERRATED = const(3200)  # more than a line sync and its ghost
_SURE = const(4)
_HALF_LINE_AT_MOST = const(7000)
_EVEN = const(128)
_EVEN_SLOTS = const(40)  # more than a vertical interval has
_NOW = const(1400)
_LINE = const(10000)
_THREE_QUARTERS = const(7300)
_HALF_A_LINE_AGO = const(-5000)
_ON_TIME_SQUARED = const(200 * 200)
_FAR_SQUARED = const(_LINE * _LINE)
_REARM_LINES = const(3)
_MOST_CROWDED_LINES = const(12)
# Lines that are mostly low, and so mean inverted sync. In lock, it takes more than any vertical sync has.
_INVERTED_LINES = const(5)
_INVERTED_LINES_IN_LOCK = const(26)
_INVERT = const(1 << 16)

_REPORTED = const(-(1 << 20))  # No slot's pulses add up to that.
_START_BIAS = const(65536)
_START_SHIFT = const(12)
_IN_VERTICAL = const(2048)
_VERTICAL_FOUND = const(1024)
_ODD = const(1)  # as a width


def start(state: "Words", ring: int, inverter: int) -> None:
    state[_RING], state[_INVERTER] = ring, inverter
    state[_QUIET_LINES] = _REARM_LINES


def hurry(state: "Words", wanted: bool) -> None:
    """Whether one broad pulse is a vertical sync already."""
    state[_HURRIES] = wanted
    retune(state.address, state[_LINE_LENGTH], state[_PAIRED])


def false_pulses(state: "Words") -> int:
    return state[_FALSE_PULSES]


@micropython.viper
def retune(state: ptr32, line: int, paired: int) -> int:
    """Readies it for lines of about this length."""
    state[_LINE_LENGTH] = line
    state[_PAIRED] = paired
    state[_SERRATED] = 0
    state[_SERRATED_FROM] = _LEAST_SERRATED << (paired << 2)  # Pairs come by no slicer.
    state[_MOST_EDGES] = _EDGES_A_LINE << paired
    broad = _BROAD_SINGLE
    # Equalising pulses come half a line apart, and so do those of a source at twice the rate.
    state[_ODD_FROM] = broad
    state[_ODD_SPAN] = _HALF_LINE_AT_MOST - broad
    state[_VERTICAL_CLOCKS] = 6000
    if paired:
        broad = (line * 5) >> 4
        state[_ODD_FROM] = line + (line >> 5)
        state[_ODD_SPAN] = 65536 - (line >> 4)
        state[_VERTICAL_CLOCKS] = (line * 9) >> 4
    state[_BROAD] = broad
    if state[_HURRIES]:
        state[_VERTICAL_CLOCKS] = broad
    return 0


@micropython.viper
def find_rate(state: ptr32) -> int:
    """Returns the spacing of the pulses once it has been even for a while, or else 0."""
    tail = state[_TAIL]
    found = 0
    if tail != state[_RATE_TAIL]:
        state[_RATE_TAIL] = tail
        ring = ptr32(state[_RING])
        spacing = (ring[(tail - 2) & (RING_EDGES - 1)] - ring[(tail - 4) & (RING_EDGES - 1)]) & 65535
        run = state[_EVEN_RUN] + 1
        if (spacing - state[_SPACING] + _EVEN) & 65535 > 2 * _EVEN:
            state[_SPACING] = spacing
            run = 0
        if run == _EVEN_SLOTS:
            found = spacing
            run = 0
        state[_EVEN_RUN] = run
    return found


@micropython.viper
def separate(state: ptr32, head: int, line_start: int, elapsed: int, expected: int, blanking: int) -> int:
    """Reads one slot's edges. Returns (start + 65536) << 12 | in vertical << 11 | found << 10 | width.

    The pulse is the one nearest to `expected`. With `found` it is a vertical sync, and has no width.
    """
    ring = ptr32(state[_RING])
    tail = state[_TAIL]
    whole = head & (RING_EDGES - 2)
    state[_TAIL] = whole
    edges = (whole - tail) & (RING_EDGES - 1)
    extra = (edges >> 1) - state[_PAIRED]
    low_lines = 0
    most = state[_MOST_EDGES]
    if edges > most:
        # Two broad pulses and an equalising one may be all that there is of a vertical sync.
        if (
            edges > most + 2
            or state[_LONG_PULSE_OPEN]
            or (ring[tail + 1] - ring[tail]) & 65535 < state[_BROAD]
        ):
            tail = (whole - most) & (RING_EDGES - 1)
    elif edges and state[_LONG_PULSE_OPEN]:
        # Its start is too old for a 16-bit time, and it has been dealt with.
        tail = (tail + 2) & (RING_EDGES - 1)
        low_lines = state[_LOW_LINES] + 1
        state[_SERRATED] >>= 1
    if edges:
        state[_LONG_PULSE_OPEN] = 0

    origin = line_start - 32768
    gate_end = state[_GATE_END] - elapsed
    state[_GATE_END] = 0 - _LINE
    quiet = state[_QUIET_LINES] + 1
    broad = state[_BROAD_CLOCKS]
    if quiet > _REARM_LINES:
        quiet = _REARM_LINES
        broad = 0
    state[_BROAD_START] -= elapsed

    result = 0
    nearest = _FAR_SQUARED
    widest = 0
    while tail != whole:
        fall = ((ring[tail] - origin) & 65535) - 32768
        width = (ring[tail + 1] - ring[tail]) & 65535
        tail = (tail + 2) & (RING_EDGES - 1)
        if width > state[_BROAD]:
            quiet = 0
            # After a bright picture, the slicer may take blanking for sync until its clamp has recovered.
            # So once vertical sync has begun with a gap and a serration, it must begin so again.
            if width > state[_SERRATED_FROM] and (state[_SERRATED] < _SURE or width > state[_LINE_LENGTH]):
                distance = ring[(tail - 2) & (RING_EDGES - 1)] - ring[(tail - 3) & (RING_EDGES - 1)]
                if distance & 65535 > _BROAD_SINGLE and width < state[_LINE_LENGTH]:
                    state[_SERRATED] = _SURE
                elif state[_SERRATED] and not broad:
                    state[_SERRATED] >>= 1
                    width = 0
            if not broad:
                state[_BROAD_START] = fall
            broad += width
        elif width > _NARROWEST:
            if width > widest:
                widest = width
                state[WIDTH] = width
            distance = fall - expected
            if distance < _HALF_A_LINE_AGO:
                distance += _LINE
            distance *= distance
            if distance < nearest and fall > gate_end:
                nearest = distance
                if width > _WIDE:
                    width = _WIDE
                result = (fall + _START_BIAS) << _START_SHIFT | width
                if distance < _ON_TIME_SQUARED:
                    # The 3/4 H gate, which drops every second equalising pulse.
                    state[_GATE_END] = fall + _THREE_QUARTERS

    if not quiet:
        low_lines = state[_LOW_LINES] + 1
    low = broad
    if head & 1:
        fall = ((ring[whole] - origin) & 65535) - 32768
        if state[_LONG_PULSE_OPEN] or fall < _NOW - _BROAD_SINGLE:
            quiet = 0
            low += _NOW - fall
            if not broad:
                state[_BROAD_START] = fall
                if state[_SERRATED]:
                    state[_LONG_PULSE_OPEN] = 1
                    low = 0
        elif state[WIDTH] > _WIDE and fall < _BEGUN_BY:
            state[_GATE_END] = fall  # so that it is not reported again
            result = (fall + _START_BIAS) << _START_SHIFT | _WIDE
    if low > state[_VERTICAL_CLOCKS]:
        broad = -1
        fall = state[_BROAD_START]
        result = (fall + _START_BIAS) << _START_SHIFT | _VERTICAL_FOUND
    if broad < 0:
        broad = _REPORTED
        if not quiet and result & 1023 != _WIDE:
            state[_LONG_PULSE_OPEN] = head & 1
    if (extra > 1 or state[_PAIRED]) and result & 1023:
        distance = ring[(whole - 2) & (RING_EDGES - 1)] - ring[(whole - 4) & (RING_EDGES - 1)]
        if (distance - state[_ODD_FROM]) & 65535 < state[_ODD_SPAN]:
            result = result & -1024 | _ODD
    state[_BROAD_CLOCKS] = broad
    state[_QUIET_LINES] = quiet
    state[_LOW_LINES] = low_lines
    if blanking or quiet < 2:
        result |= _IN_VERTICAL
    elif extra > 1:
        state[_FALSE_PULSES] += extra - 1
    elif head & 1:
        result |= _IN_VERTICAL  # A pulse that has not ended may be the first broad one, so none is missed.
    if extra < 4 or result & _VERTICAL_FOUND:
        state[_CROWDED_LINES] = 0
    elif state[_CROWDED_LINES] < _MOST_CROWDED_LINES:
        # A burst of false pulses upsets the clamp, and so moves the next edge. Coast, unless it goes on.
        state[_CROWDED_LINES] += 1
        result = _IN_VERTICAL
    return result


@micropython.viper
def find_polarity(state: ptr32, locked: int) -> int:
    most = _INVERTED_LINES
    if locked:
        most = _INVERTED_LINES_IN_LOCK
    if state[_LOW_LINES] >= most:
        state[_LOW_LINES] = 0
        inverter = ptr32(state[_INVERTER])
        inverter[0] = _INVERT
    return 0


@micropython.viper
def resume(state: ptr32, head: int) -> int:
    """After lost interrupts, drops the edges that are too old to place."""
    state[_TAIL] = head & (RING_EDGES - 2)
    state[_LONG_PULSE_OPEN] = head & 1
    state[_BROAD_CLOCKS] = _REPORTED
    state[_QUIET_LINES] = 0
    return 0
