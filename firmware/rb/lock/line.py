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
    # Viper keeps its first three locals in registers, and each stage takes `state` over for its own.
    block = _STATE_REGISTER
    state = ptr32(block << 4)
    own = ptr32(state[0])
    clock = ptr32(own[_CLOCK])
    # One that is held up into the next slot becomes that slot's.
    while (clock[0] - own[LINE_TIME]) & 65535 < _FLAG_RAISED:
        pass
    line_time = own[LINE_TIME]
    block = ptr32(own[_BLOCK_POINTER])[0]
    state = ptr32(own[_FLAGS])
    state[0] = 1
    head = (ptr32(own[_EDGE_POINTER])[0] >> 2) & 63
    elapsed = (line_time - own[_LAST_LINE_TIME]) & 65535
    own[_LAST_LINE_TIME] = line_time

    # The first words of each stage are public. Their modules name them.
    output = ptr32(own[_SLOTS])
    phase = ptr32(own[_PLL])
    trigger = ptr32(own[_COUNTDOWN])
    blanking = own[_BLANKING] & 14
    stepped = elapsed
    if block != output[0] or elapsed < _SHORTEST or elapsed > _LONGEST:
        own[_LATE_LINES] += 1
        blanking = 1  # The pulses of lost lines are not false ones.
        to_trigger = int(slots.resume(own[_SLOTS], block))
        lost = int(pll.resume(own[_PLL], elapsed))
        countdown.resume(own[_COUNTDOWN], to_trigger, lost)
        stepped -= lost * (phase[1] >> 16)
        if lost < 0:
            separator.resume(own[_SEPARATOR], head)
            elapsed = phase[1] >> 16
            stepped = elapsed
    pulse = int(separator.separate(own[_SEPARATOR], head, line_time, elapsed, phase[0] >> 16, blanking))
    locked = int(pll.track(own[_PLL], pulse, stepped))
    output[2] = ptr32(own[_SEPARATOR])[0]

    sync_age = -1
    if pulse & 1024:
        # Counting from where the last one began keeps a sync near a quarter line from changing sides.
        age = (phase[0] >> 16) - (pulse >> 12) + 65536
        half = phase[1] >> 17 + output[3]
        most = half >> 2
        side = own[_SYNC_OFFSET] + most + most
        sync_age = 0
        while age >= side:
            age -= half
            sync_age += 1
        if age > most:
            age = most
        elif age + most < 0:
            age = 0 - most
        own[_SYNC_OFFSET] = age
    elif not pulse & 1023:
        separator.find_polarity(own[_SEPARATOR], locked)
    if not locked:
        own[_SYNC_OFFSET] = 0
        length = int(separator.find_rate(own[_SEPARATOR]))
        if length > _SHORTEST_LINE and length < _LONGEST_LINE:
            paired = int(length < _LONGEST_PAIRED)
            separator.retune(own[_SEPARATOR], length, paired)
            pll.retune(own[_PLL], length, paired)
            trigger[2] = paired
            output[3] = paired
    interval = int(countdown.count(own[_COUNTDOWN], sync_age, locked))
    line = int(pll.steer(own[_PLL], locked, stepped, trigger[1], sync_age, interval))
    blanking = own[_BLANKING] << 1
    if interval | output[1]:
        blanking += 1
    own[_BLANKING] = blanking
    # Any later, and DMA might meet a half-written slot. The last frame's slot will do.
    if (clock[0] - line_time) & 65535 < _LATEST:
        slots.write(own[_SLOTS], line, interval, trigger[0])
    return _pio  # Even None is in the flash.
