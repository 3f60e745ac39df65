"""The line interrupt: one slot's edges in, and the slot after next out."""

import micropython
from micropython import const

from rb import TYPE_CHECKING
from rb.lock import pll, separator, slots
from rb.systems import countdown

if TYPE_CHECKING:
    from viper import ptr32

    from rb.hw.pool import Words

WORDS = const(13)
LINE_TIME = const(0)  # DMA writes it
_LAST_LINE_TIME = const(1)
_CLOCK = const(2)  # the addresses of four registers
_EDGE_POINTER = const(3)
_BLOCK_POINTER = const(4)
_FLAGS = const(5)
_SEPARATOR = const(6)
_PLL = const(7)
_COUNTDOWN = const(8)
_SLOTS = const(9)
_BLANKING = const(10)  # bit n: the line planned n calls ago is in the vertical interval
_SYNC_OFFSET = const(11)
_LATE_LINES = const(12)

_FLAG_RAISED = const(1030)  # in pio/line.pio
_LATEST = const(8000)
_SHORTEST = const(7500)
_LONGEST = const(21000)
_SHORTEST_LINE = const(4870)  # These three are the PLL's.
_LONGEST_PAIRED = const(9500)
_LONGEST_LINE = const(10600)
_MOST_SYNC_OFFSET = const(1200)

# This register of SIO holds the state's address, since reading a global would take 600 clocks.
_STATE_REGISTER = const(0xD000_0080 >> 4)  # A constant in viper has only 31 bits.


def start(state: "Words", registers: tuple[int, ...], stages: "tuple[Words, ...]") -> None:
    for index, address in enumerate(registers + tuple(stage.address for stage in stages)):
        state[_CLOCK + index] = address
    state[_LATE_LINES] = -1  # The first interrupt has none before it.


def retune(states: "tuple[Words, ...]", length: int) -> None:
    """As the interrupt does, when it finds lines of this length. `states` are those that `start` takes."""
    paired = states[2][countdown.PAIRED] = states[3][slots.PAIRED] = length < _LONGEST_PAIRED
    separator.retune(states[0].address, length, paired)
    pll.retune(states[1].address, length, paired)


def late_lines(state: "Words") -> int:
    return max(state[_LATE_LINES], 0)


@micropython.viper
def on_line(_pio: object) -> object:
    """It must call nothing in MicroPython, not even to divide: that code is in the flash."""
    block = _STATE_REGISTER
    state = ptr32(ptr32(block << 4)[0])
    clock = ptr32(state[_CLOCK])
    # One that is held up into the next line becomes that line's.
    while (clock[0] - state[LINE_TIME]) & 65535 < _FLAG_RAISED:
        pass
    line_time = state[LINE_TIME]
    block = ptr32(state[_BLOCK_POINTER])[0]
    flags = ptr32(state[_FLAGS])
    flags[0] = 1
    head = (ptr32(state[_EDGE_POINTER])[0] >> 2) & 63
    elapsed = (line_time - state[_LAST_LINE_TIME]) & 65535
    state[_LAST_LINE_TIME] = line_time

    # The first words of each stage are public. Their modules name them.
    output = ptr32(state[_SLOTS])
    phase = ptr32(state[_PLL])
    trigger = ptr32(state[_COUNTDOWN])
    blanking = state[_BLANKING] & 14
    lost = 0
    if block != output[0] or elapsed < _SHORTEST or elapsed > _LONGEST:
        state[_LATE_LINES] += 1
        blanking = 1  # The pulses of lost lines are not false ones.
        to_trigger = int(slots.resume(state[_SLOTS], block))
        lost = int(pll.resume(state[_PLL], elapsed))
        countdown.resume(state[_COUNTDOWN], to_trigger, lost)
        if lost < 0:
            separator.resume(state[_SEPARATOR], head)
            elapsed = phase[1] >> 16
    pulse = int(separator.separate(state[_SEPARATOR], head, line_time, elapsed, phase[0] >> 16, blanking))
    if lost > 0:
        elapsed -= lost * (phase[1] >> 16)
    locked = int(pll.track(state[_PLL], pulse, elapsed))
    if not pulse & 1023:
        separator.find_polarity(state[_SEPARATOR], locked)
    output[2] = ptr32(state[_SEPARATOR])[0]
    if not locked:
        length = int(separator.find_rate(state[_SEPARATOR]))
        if length > _SHORTEST_LINE and length < _LONGEST_LINE:
            paired = int(length < _LONGEST_PAIRED)
            separator.retune(state[_SEPARATOR], length, paired)
            pll.retune(state[_PLL], length, paired)
            trigger[2] = paired
            output[3] = paired

    sync_age = -1
    if pulse & 1024:
        # Counting from where the last one began keeps a sync near a quarter line from changing sides.
        age = (phase[0] >> 16) - (pulse >> 12) + 65536
        half = phase[1] >> 17 + output[3]
        sync_age = 0
        while age - state[_SYNC_OFFSET] >= half - (half >> 1):
            age -= half
            sync_age += 1
        if age > _MOST_SYNC_OFFSET:
            age = _MOST_SYNC_OFFSET
        elif age < 0 - _MOST_SYNC_OFFSET:
            age = 0 - _MOST_SYNC_OFFSET
        state[_SYNC_OFFSET] = age
    interval = int(countdown.count(state[_COUNTDOWN], sync_age, locked))
    line = int(pll.steer(state[_PLL], locked, elapsed, 2 - trigger[1]))
    state[_BLANKING] <<= 1
    if interval or output[1]:
        state[_BLANKING] |= 1
    # Any later, and DMA might meet a half-written slot. The last frame's slot will do.
    if (clock[0] - line_time) & 65535 < _LATEST:
        slots.write(state[_SLOTS], line, interval, trigger[0])
    return _pio  # Even None is in the flash.
