"""Countdown vertical sync (JPS5912221): a divider of half lines makes the vertical trigger.

A separated sync resets it only if the two have slipped by nine half lines or more, so a missing or
noisy sync moves nothing. `auto` also learns the divisor, and `direct` follows each sync.

Times are half lines from the start of the slot being planned, which is two slots ahead. A slot is a line, or
a pair of lines. Ages are half lines before the latest sync.
"""

import micropython
from micropython import const

from rb import TYPE_CHECKING

if TYPE_CHECKING:
    from viper import ptr32

    from rb.values import Words

WORDS = const(31)
NEXT_TRIGGER = const(0)
LAST_TRIGGER = const(1)
PAIRED = const(2)
_SINCE = const(3)  # from the latest sync, believed or not
_LENGTH = const(4)
_LENGTH_AFTER = const(5)  # differs only where fields of two lengths take turns
_FREE_LENGTH = const(6)  # with no source: for single lines, and then for pairs
_LEAD = const(8)  # from the start of a vertical interval to its trigger, likewise
_DIVISOR = const(10)
_MODE = const(11)
_ANCHOR_AGE = const(12)  # of the last sync that was believed
_STRAY_AGE = const(13)  # of the first since then that was not
_FIELD_AGE = const(14)  # of the last that may have started a field
_FRAME_AGE = const(15)  # of the last that ended a field whose length was in range
_TRUST = const(16)
_DOUBT = const(17)
_RESETS = const(18)
_FIELDS = const(19)  # the lengths of the source's last two fields, the latest first
_ALTERNATES = const(21)  # how many fields in a row were as long as the one before last
_SHORTEST = const(22)  # the lengths that are in range now
_LONGEST = const(23)
_EARLIEST = const(24)  # that a trigger may come in a slot
_GAP = const(25)  # between the last two syncs
_UNREVIEWED = const(26)  # 1 + whether the trigger missed the latest sync, until `review` has seen it
_MISSES = const(27)
_SURPRISES = const(28)
_PATIENCE = const(29)  # how long `auto` waits for a sync while it follows each, or 0
_LAST_REVIEWED = const(30)  # what _UNREVIEWED was for the sync before

MODES = ("auto", "countdown", "direct")
_AUTO = const(0)
_COUNTDOWN = const(1)
_DIRECT = const(2)

_UNKNOWN = const(0)
_LEARNING = const(1)
_SURE = const(2)
_CONFIRMED = const(3)
_NEVER_RIGHT = const(2)  # as _MISSES

# Fields of 200 to 640 lines. Once one is known the range halves, so that a missing or extra sync shows.
_SHORTEST_OF_ALL = const(396)
_LONGEST_OF_THE_SHORT = const(724)
_SHORTEST_OF_THE_LONG = const(660)
_LONGEST_OF_ALL = const(1284)
_RANGE_LASTS = const(2800)
_LONG_AGO = const(100000)
_HELD_SLIP = const(8)
_MOST_FRAME_AGE = const(6000)
_ROOM_FOR_AN_INTERVAL = const(24)
_ROOM_FOR_STEERING = const(44)
_ROOM_FOR_A_DOUBLE = const(80)  # Some sources send vertical sync twice.
_DIRECT_PATIENCE = const(1500)
# A length that changes by up to 16 lines twice running cannot be foreseen. A larger change is a new source.
_MOST_SCROLL = const(32)
_FOLLOWING_PATIENCE = const(48)
_STEADY_FIELDS = const(3)
PAIR_LEAD = const(4)


def start(state: "Words", lengths: tuple[int, int], equalisers: int) -> None:
    """`lengths` are those of a field with no source, for single lines and for pairs."""
    state[_FREE_LENGTH], state[_FREE_LENGTH + 1] = lengths
    state[_LEAD], state[_LEAD + 1] = equalisers, PAIR_LEAD
    state[NEXT_TRIGGER] = state[_LEAD + state[PAIRED]] + (2 << state[PAIRED])


def leave_room(state: "Words", moved: bool) -> None:
    state[_EARLIEST] = 2 * moved


def choose(state: "Words", mode: str, countdown_length: int) -> None:
    state[_DIVISOR] = countdown_length
    state[_MODE] = MODES.index(mode)
    if mode == "countdown" and not state[PAIRED]:
        state[_LENGTH] = state[_LENGTH_AFTER] = countdown_length
    state[_TRUST] = state[_PATIENCE] = state[_SURPRISES] = 0
    state[_STRAY_AGE] = _LONG_AGO


def resets(state: "Words") -> int:
    return state[_RESETS]


def free_length(state: "Words") -> int:
    return state[_FREE_LENGTH + state[PAIRED]]


def seen_lines(state: "Words") -> float:
    """From one vertical sync to the next, however far apart. 0 if there has been none lately."""
    return state[_GAP] / 2 if max(state[_GAP], state[_SINCE]) < _LONG_AGO // 10 else 0


def has_learnt(state: "Words") -> bool:
    """Whether it has met a sync with its trigger, and has a recent length."""
    return state[_MISSES] != _NEVER_RIGHT and state[_FRAME_AGE] + state[_SINCE] < _MOST_FRAME_AGE


def has_missed(state: "Words") -> bool:
    """Whether `auto` put its last trigger in the wrong place."""
    return state[_MISSES] > 0


def source_fields(state: "Words") -> tuple[int, int]:
    """The two lengths that the source's fields have in turn, in half lines. 0 is unknown."""
    return state[_FIELDS], state[_FIELDS + (state[_ALTERNATES] > 1)]


@micropython.viper
def resume(state: ptr32, to_trigger: int, lost_slots: int) -> int:
    """Counts the slots that had no interrupt, and takes the trigger from the frame that was replayed."""
    lost = lost_slots << 1 + state[PAIRED]
    if lost > 0:
        if to_trigger > state[NEXT_TRIGGER]:
            state[LAST_TRIGGER] = state[NEXT_TRIGGER]
        state[LAST_TRIGGER] -= lost
        state[_SINCE] += lost
    state[NEXT_TRIGGER] = to_trigger
    return 0


@micropython.viper
def forget(state: ptr32, mode: int) -> int:
    length = state[_FREE_LENGTH + state[PAIRED]]
    if mode == _COUNTDOWN:
        length = state[_DIVISOR]
    state[_LENGTH] = length
    state[_LENGTH_AFTER] = length
    if state[NEXT_TRIGGER] > length + _ROOM_FOR_A_DOUBLE:
        state[NEXT_TRIGGER] = length
    state[_SINCE] = _LONG_AGO + _ROOM_FOR_A_DOUBLE
    state[_MISSES] = _NEVER_RIGHT
    state[_UNREVIEWED] = 0
    state[_FIELDS] = 0
    state[_ALTERNATES] = 0
    state[_SURPRISES] = 0
    state[_PATIENCE] = 0
    return 0


@micropython.viper
def believe(state: ptr32, slip: int) -> int:
    """Whether `auto` resets the divider on this sync. If so, it has learnt what lengths to expect."""
    reset = 1
    anchor = state[_ANCHOR_AGE]
    trust = state[_TRUST]
    gap = state[_STRAY_AGE]
    doubt = _CONFIRMED
    if gap >= anchor or gap < state[_SHORTEST] or gap > state[_LONGEST]:
        gap = anchor
        doubt = state[_DOUBT] + 2
    if state[_PATIENCE]:
        reset = int(anchor > state[_SHORTEST])
    elif anchor >= _LONG_AGO:
        state[_TRUST] = _UNKNOWN
    elif slip == 0 and trust:
        reset = 0
        state[_ANCHOR_AGE] = 0
        state[_STRAY_AGE] = _LONG_AGO
        state[_TRUST] = _SURE
        if state[_DOUBT]:
            state[_DOUBT] -= 1
    elif gap > state[_SHORTEST] and gap < state[_LONGEST]:
        if trust == _SURE and doubt < _CONFIRMED:
            reset = 0
            state[_DOUBT] = doubt
            state[_STRAY_AGE] = 0
        else:
            # While learning, expect the length of two fields ago: some consoles alternate.
            state[_LENGTH_AFTER] = gap
            if trust == _LEARNING and state[_FIELDS]:
                gap = state[_FIELDS]
            state[_LENGTH] = gap
            state[_TRUST] = _LEARNING
            state[_DOUBT] = 0
    elif trust or gap < state[_SHORTEST]:
        reset = 0
        if state[_STRAY_AGE] >= anchor or state[_STRAY_AGE] > state[_LONGEST]:
            state[_STRAY_AGE] = 0
    return reset


@micropython.viper
def take_sync(state: ptr32, sync: int, mode: int) -> int:
    """Resets the divider, or not. Returns when a trigger that was not foreseen is to come, or -1."""
    gap = state[_SINCE] + sync
    state[_SINCE] = 0 - sync
    state[_GAP] = gap
    state[_ANCHOR_AGE] += gap
    state[_STRAY_AGE] += gap
    if state[_FRAME_AGE] + gap > _RANGE_LASTS:
        state[_SHORTEST] = _SHORTEST_OF_ALL
        state[_LONGEST] = _LONGEST_OF_ALL
    slip = sync - state[LAST_TRIGGER]
    state[_UNREVIEWED] = 1
    reset = 1
    if mode == _AUTO:
        if slip and not state[_PATIENCE]:
            state[_UNREVIEWED] = 2
        reset = int(believe(state, slip))
    elif mode == _COUNTDOWN and state[_ANCHOR_AGE] < _LONG_AGO:  # noqa: SIM102
        # The reference and drive pulses differ in as many half lines as they have slipped.
        if (slip <= _HELD_SLIP and slip >= 0 - _HELD_SLIP) or state[NEXT_TRIGGER] - sync <= _HELD_SLIP:
            reset = 0
            state[_ANCHOR_AGE] = 0

    now = -1
    if reset:
        state[_ANCHOR_AGE] = 0
        state[LAST_TRIGGER] = sync
        # A slot to separate the sync, and two to plan. An erase shift needs a line more.
        sync += (6 << state[PAIRED]) + state[_EARLIEST]
        if mode == _DIRECT:
            state[NEXT_TRIGGER] = _DIRECT_PATIENCE
            gap = _ROOM_FOR_AN_INTERVAL
        else:
            gap = state[_LENGTH]
            state[NEXT_TRIGGER] = state[LAST_TRIGGER] + gap + state[_PATIENCE]
            state[_LENGTH] = state[_LENGTH_AFTER]
            state[_LENGTH_AFTER] = gap
            gap = state[_SHORTEST] - 16
            if state[_PATIENCE]:
                sync += 2  # Only `direct` takes one broad pulse for a sync.
            elif slip:
                state[_RESETS] += 1
        if slip > gap:
            now = sync
            while now < state[_EARLIEST]:
                now += 2
    return now


@micropython.viper
def learn(state: ptr32, length: int, mode: int) -> int:
    """Takes the length of the field that has just ended."""
    before = state[_FIELDS]
    if length == state[_FIELDS + 1] and before:
        state[_ALTERNATES] += 1
        if state[_ALTERNATES] >= _STEADY_FIELDS + (state[_SURPRISES] >> 1):
            state[_ALTERNATES] = _STEADY_FIELDS
            state[_SURPRISES] = 0
    else:
        state[_ALTERNATES] = 0
        change = length - before
        if change and change <= _MOST_SCROLL and change >= 0 - _MOST_SCROLL and state[_SURPRISES] < 2:
            state[_SURPRISES] += 1
    state[_FIELDS] = length
    state[_FIELDS + 1] = before
    if state[PAIRED]:
        state[_FREE_LENGTH + 1] = length
    if mode == _DIRECT:
        state[_LENGTH] = length  # It says whether the source is interlaced.
    elif mode == _AUTO and (state[_PATIENCE] or state[_SURPRISES] == 2):
        state[_PATIENCE] = (state[_SURPRISES] >> 1) * _FOLLOWING_PATIENCE
        state[NEXT_TRIGGER] = before + state[_PATIENCE] - state[_SINCE]
        state[_LENGTH] = length
        state[_LENGTH_AFTER] = before
        state[_ANCHOR_AGE] = 0
        state[_TRUST] = _LEARNING
    return 0


@micropython.viper
def review(state: ptr32, mode: int) -> int:
    """What can wait until the vertical interval is over, when a slot has more time."""
    gap = state[_GAP]
    length = state[_FIELD_AGE] + gap
    state[_FIELD_AGE] = length
    if state[_FRAME_AGE] < _LONG_AGO:
        state[_FRAME_AGE] += gap
    if state[_UNREVIEWED] & state[_LAST_REVIEWED] & 2 and not state[_MISSES]:
        state[_MISSES] = 1  # One may be a false sync. Two running are fields that are out of range.
    state[_LAST_REVIEWED] = state[_UNREVIEWED]
    if length > state[_SHORTEST]:
        state[_FIELD_AGE] = 0
        # Two fields that are too short must not pass for one.
        if length < state[_LONGEST] and gap > length - _ROOM_FOR_A_DOUBLE:
            state[_FRAME_AGE] = 0
            state[_SHORTEST] = _SHORTEST_OF_ALL
            state[_LONGEST] = _LONGEST_OF_THE_SHORT + _MOST_SCROLL
            if length > _LONGEST_OF_THE_SHORT:
                state[_SHORTEST] = _SHORTEST_OF_THE_LONG
                state[_LONGEST] = _LONGEST_OF_ALL
            if state[_MISSES] != _NEVER_RIGHT or state[_UNREVIEWED] == 1:
                state[_MISSES] = state[_UNREVIEWED] - 1
            learn(state, length, mode)
    state[_UNREVIEWED] = 0
    return 0


@micropython.viper
def count(state: ptr32, sync_age: int, locked: int) -> int:
    """Steps one slot. `sync_age` is the half lines since a new vertical sync began, or -1.

    Where a vertical interval is to start, returns its first slot << 4 | interlaced << 3 | the half line
    of a slot in which it starts << 1 | 1.
    """
    paired = state[PAIRED]
    step = 2 << paired
    state[NEXT_TRIGGER] -= step
    state[LAST_TRIGGER] -= step
    state[_SINCE] += step
    now = -1
    # No standard gives the field of a faster source, so there `countdown` learns it as `auto` does.
    mode = state[_MODE] & 3 - paired
    if not locked or state[_SINCE] > 2 * _LONG_AGO:
        forget(state, mode)
        sync_age = -1
    elif state[_UNREVIEWED]:
        sync_age = -1  # It is a part of the last one.
        if state[_SINCE] > _ROOM_FOR_STEERING:
            review(state, mode)
    # Not an `elif`: once these are inlined, a jump over both would be too long.
    if sync_age >= 0:
        now = int(take_sync(state, 0 - (step << 1) - sync_age, mode))

    lead = state[_LEAD + paired]
    if state[NEXT_TRIGGER] < lead + step:
        now = state[NEXT_TRIGGER]
        state[LAST_TRIGGER] = now
        length = state[_LENGTH]
        state[NEXT_TRIGGER] = now + length
        state[_LENGTH] = state[_LENGTH_AFTER]
        state[_LENGTH_AFTER] = length
    interval = 0
    if now >= 0:
        half = (now - lead) & (step - 1)
        interval = (lead + half - now) << 3 - paired | (state[_LENGTH] & 1) << 3 | half << 1 | 1
    return interval
