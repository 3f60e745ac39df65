"""The output lines, as a closed DMA list with one slot for each line or pair of lines.

Left alone, it replays the last frame.
"""

import micropython
from micropython import const

from rb import TYPE_CHECKING

if TYPE_CHECKING:
    from viper import ptr32

    from rb.hw.pool import Words

WORDS = const(22)
SLOTS = const(644)  # two fields, or one if it is longer than any standard's
# A slot is a control block, and elsewhere seven words for pio/sync.pio and one that notes the field's state.
BLOCK_BYTES = const(16)
DATA_BYTES = const(32)
LINE_WORDS = const(7)

NEXT_BLOCK = const(0)
PLAYING = const(1)  # the template's next line, or 0
SOURCE_SYNC = const(2)  # the width of the source's line sync
PAIRED = const(3)
_FIFO = const(4)
_FEED_CTRL = const(5)
_JUMP = const(6)  # four words
_TEMPLATES = const(10)  # address | 1 if they move the fields
_CYCLE = const(11)
_FIELD = const(12)
_SECOND_FIELD = const(13)
_SHIFT = const(14)
_PWM = const(15)
_HIGH = const(16)
_SYNC_TICKS = const(17)
_FIRST_BLOCK = const(18)
_DATA = const(19)
_PLAIN_PAIR = const(20)
_UNCLAMPED = const(21)  # half lines before the trigger

# A template is the two words of the offset PWM, then its slots. Each word of a slot is where it ends,
# in 65536ths of the slot, << 8 | the pins. Bit 7 marks the last word of all. A field has a template for
# each half line of a slot in which its interval may start: two for single lines, and then four for pairs.
TEMPLATE_LINES = const(10)
TEMPLATE_PAIRS = const(4)
_TEMPLATE_BYTES = const(4 * (2 + TEMPLATE_LINES * LINE_WORDS))
_PAIR_TEMPLATE_BYTES = const(4 * (2 + TEMPLATE_PAIRS * LINE_WORDS))
FIELD_BYTES = const(2 * _TEMPLATE_BYTES + 4 * _PAIR_TEMPLATE_BYTES)
LAST_WORD = const(128)

PINS = const(6)
HDRIVE = const(4)
GATE = const(8)
_CLAMP = const(16)
VTRIG = const(32)
_CUE_LINE = const(128)
_WORD_TICKS = const(7)

# From the source's sync at the switch: -0.8, 5.25, 8 and 9 us. The csync pin leads that by 15 clocks.
_GATE_LEAD = const(111)
_GATE_END = const(842)
_CLAMP_START = const(1275)
_CLAMP_END = const(1432)
_FILLER = const(1320)  # more than the longest wait
_HEAD_SWITCH_HALF_LINES = const(22)
_WIDEST_BEFORE_CLAMP = const(1195)  # The clamp waits for a wider sync to end.


def start(state: "Words", blocks: int, fifo: int, feed_ctrl: int, jump: tuple[int, int], pwm: int) -> None:
    """`jump` is the destination and CTRL of a block that restarts the list."""
    state[_FIRST_BLOCK] = state[NEXT_BLOCK] = blocks
    state[_DATA] = blocks + SLOTS * BLOCK_BYTES
    state[_FIFO], state[_FEED_CTRL], state[_PWM] = fifo, feed_ctrl, pwm
    for index, word in enumerate((state.address + 4 * _FIRST_BLOCK, jump[0], 1, jump[1])):
        state[_JUMP + index] = word
    state[_SHIFT] = 128
    state[_SECOND_FIELD] = 1


def shape(state: "Words", high_bits: int, sync_ticks: int, plain_pair: int) -> None:
    """`plain_pair` is the address of a slot's words, as in a template."""
    state[_HIGH], state[_SYNC_TICKS], state[_PLAIN_PAIR] = high_bits, sync_ticks, plain_pair


def expect_steering(state: "Words", wanted: bool) -> None:
    """A head switch moves the back porch from under the clamp, and no steered line can put that right."""
    state[_UNCLAMPED] = _HEAD_SWITCH_HALF_LINES * wanted


def use_templates(state: "Words", address: int, fields: int, moved: bool) -> None:
    """At `address` is that of each field's templates. The order is safe at any moment: every set has two."""
    state[_CYCLE] = 0
    state[_TEMPLATES] = address | moved
    state[_CYCLE] = fields


@micropython.viper
def resume(state: ptr32, block: int) -> int:
    """After lost interrupts, takes up the field where the replay is. Returns half lines to its trigger."""
    slot = ptr32(state[_DATA] + ((block - state[_FIRST_BLOCK] - BLOCK_BYTES) << 1))
    note = slot[LINE_WORDS]
    state[NEXT_BLOCK] = block
    state[_SECOND_FIELD] = (note >> 11) & 1
    state[PLAYING] = 0
    if note >> 12:
        state[PLAYING] = (note >> 12) + state[_DATA]
    return note & 2047


@micropython.viper
def scale(words: ptr32, source: ptr32, index: int, length: int, begin: int) -> int:
    """Fits one word of a template to the line's length. `begin` and the result are ticks, plus 7."""
    word = source[index]
    end = ((word >> 8) * length + 32768) >> 16
    words[index] = (end - begin) << 8 | (word & 63)
    return end + _WORD_TICKS


@micropython.viper
def write(state: ptr32, line: int, interval: int, to_trigger: int) -> int:
    """Fills the next slot. `line` is the PLL's result, and `interval` the countdown's."""
    address = state[NEXT_BLOCK]
    first = state[_FIRST_BLOCK]
    restart = address - first >= (SLOTS - 1) * BLOCK_BYTES
    playing = state[PLAYING]
    if interval:
        state[_SECOND_FIELD] ^= 1
        if not state[_SECOND_FIELD] or address - first > (SLOTS >> 1) * BLOCK_BYTES:
            restart = True
        templates = state[_TEMPLATES]
        half = (interval >> 1) & 3
        field = state[_FIELD] + 1
        if interval & 8:
            field += (field ^ half) & 1  # The cycle starts on a field that starts with a line.
        elif templates & 1:
            half &= 2
        if field >= state[_CYCLE]:
            field &= 1
        state[_FIELD] = field
        playing = half * _TEMPLATE_BYTES
        if state[PAIRED]:
            playing = half * _PAIR_TEMPLATE_BYTES + 2 * _TEMPLATE_BYTES
        playing += ptr32(templates & -2)[field]
        source = ptr32(playing)
        block = ptr32(state[_PWM])
        block[0] = source[0]
        block[1] = source[1]
        playing += 8 + (interval >> 4) * (4 * LINE_WORDS)
    elif state[PAIRED] and not playing:
        playing = state[_PLAIN_PAIR]

    block = ptr32(address)
    if restart and address != first:
        block[0] = state[_JUMP]
        block[1] = state[_JUMP + 1]
        block[2] = state[_JUMP + 2]
        block[3] = state[_JUMP + 3]
        address = first
        block = ptr32(first)
    state[NEXT_BLOCK] = address + BLOCK_BYTES
    address = state[_DATA] + ((address - first) << 1)
    block[0] = address
    block[1] = state[_FIFO]
    block[2] = LINE_WORDS
    block[3] = state[_FEED_CTRL]

    words = ptr32(address)
    length = line >> 9
    shift = (line >> 1) & 255
    if playing:
        source = ptr32(playing)
        # A loop would take twice as long.
        begin = int(scale(words, source, 0, length, _WORD_TICKS))
        begin = int(scale(words, source, 1, length, begin))
        begin = int(scale(words, source, 2, length, begin))
        begin = int(scale(words, source, 3, length, begin))
        begin = int(scale(words, source, 4, length, begin))
        begin = int(scale(words, source, 5, length, begin))
        word = source[6]
        words[6] = (length - begin) << 8 | (word & 63)
        playing += 4 * LINE_WORDS
        if word & LAST_WORD:
            playing = 0
    else:
        # The switch and the clamp keep to the source, wherever the jitter shift puts the sync.
        gated = state[_HIGH] | GATE
        picture = gated
        clamp = gated
        if line & 1:
            picture = state[_HIGH]
            clamp = picture
            if to_trigger > state[_UNCLAMPED]:
                clamp |= _CLAMP
        early = 128 - state[_SHIFT]
        lead = _GATE_LEAD - 128 + shift
        wait = state[SOURCE_SYNC] - _WIDEST_BEFORE_CLAMP
        if wait < 0:
            wait = 0
        words[0] = (state[_SYNC_TICKS] - _WORD_TICKS) << 8 | (HDRIVE | GATE)
        words[1] = (early - state[_SYNC_TICKS] + (_GATE_END - _WORD_TICKS)) << 8 | gated
        words[2] = (wait + (_CLAMP_START - _GATE_END - _WORD_TICKS)) << 8 | picture
        words[3] = ((_CLAMP_END - _CLAMP_START - _WORD_TICKS) << 8) | clamp
        words[4] = (_FILLER - _WORD_TICKS - wait) << 8 | picture
        words[5] = (length - early - lead - (_CLAMP_END + _FILLER + _WORD_TICKS)) << 8 | picture
        words[6] = (lead - _WORD_TICKS) << 8 | gated
    words[0] += _CUE_LINE - 256  # A cue takes a tick.
    state[_SHIFT] = shift
    state[PLAYING] = playing
    note = state[_SECOND_FIELD] << 11 | to_trigger
    if playing:
        note |= (playing - state[_DATA]) << 12
    words[LINE_WORDS] = note
    return 0
