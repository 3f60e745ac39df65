"""The line PLL of JPH069381: predicts the source's line sync, and steers the output lines onto it."""

import micropython
from micropython import const

from rb import TYPE_CHECKING
from rb.systems import jitter, steering

if TYPE_CHECKING:
    from viper import ptr16, ptr32

    from rb.hw.pool import Words

WORDS = const(36)
# Phase, period and acceleration are clocks with 16 fraction bits. The period is a slot's.
PHASE = const(0)
PERIOD = const(1)
_ACCELERATION = const(2)
_CONFIDENCE = const(3)
_COASTED = const(4)
_RUN = const(5)
_RUN_ERROR = const(6)
_RUN_STEP = const(7)
_RUN_SUM = const(8)
_WIDTH = const(9)
_TARGET = const(10)
_THIS_LENGTH = const(11)
_NEXT_LENGTH = const(12)
_CORRECTION = const(13)  # the corrector's last shift
_DELAY = const(14)
_CORRECTOR = const(15)  # its address, or 0
_MISSED = const(16)
_LOSSES = const(17)
_LOG = const(18)
_LOGGED = const(19)
_LAST_EDGE = const(20)
_LAST_ERROR = const(21)
_ROUGHNESS = const(22)  # the mean change in the error from line to line
_MEAN_ERROR = const(23)
_RUN_BEND = const(24)
_LOG_MASK = const(25)
PAIRED = const(26)
_SHORTEST = const(27)  # the periods that it pulls in to now
_LONGEST = const(28)
_STEERING = const(29)  # its address
_IN_PORCH = const(30)  # whether the last line's end was
_SLEW = const(31)
_CHOSEN_CORRECTOR = const(32)
_STANDARD_LENGTH = const(33)
_FREE_LENGTH = const(34)
_ERROR_SIZE = const(35)  # as the loop last took it

SHORTEST = const(4870)  # 32 kHz, and 1 % more
_SHORTEST_SINGLE = const(9450)  # 16.5 kHz, and 1 % more
LONGEST_PAIRED = const(9500)
LONGEST = const(10600)  # 15.0 kHz, and 1 % less
_LINE_SYNC_WIDTH = const(470)  # 3 us: wider than equalising and copy-protection pulses
_WINDOW = const(55 << 8)
# A source is rough if its lines start early and late in a pattern, by up to 0.3 us. It gets a slower loop.
_ROUGH = const(8 << 8)
_MOST_CHANGE = const(40 << 8)  # One spike does not make it so.
_ROUGH_WINDOW = const(200 << 8)
_ROUGH_STEADY = const(220)
_ROUGH_PULL_IN_LINES = const(48)
_DRIFTING = const(12 << 8)
_MOST_GROWTH = const(
    4 << 8
)  # of the error, a line. An echo moves a few edges far, and true wobble is smooth.
_HEAD_SWITCH = const(1200 << 8)
_HEAD_SWITCH_SQUARED = const(1200 * 1200)
_LEVEL = const(16)
_STEADY = const(32)
_PULSES_TO_JUMP = const(3)
_PULSES_TO_PULL_IN = const(6)
_MOST_CONFIDENCE = const(200)  # also the lines of a dropout that it takes to lose lock
_CURVE_LINES = const(12)
_USUAL_SLEW = const(240)
_STEERING_SLEW = const(1580)
_PORCH_SQUARED = const(92 * 92)
_MOST_SLIP = const(32)  # A replayed line is within this of the period.
_STARTING_LINES = const(3)  # The corrector takes its mean from these.
_LOGGED_MASK = const((1 << 29) - 1)
_COASTED_FLAG = const(32768)


def start(state: "Words", standard_length: int, delay: int, log: int, log_lines: int, steering: int) -> None:
    state[_STANDARD_LENGTH], state[_DELAY], state[_STEERING] = standard_length, delay, steering
    state[_LOG], state[_LOG_MASK] = log, log_lines - 1


def use_corrector(state: "Words", address: int) -> None:
    state[_CHOSEN_CORRECTOR] = address
    state[_CORRECTOR] = 0 if state[PAIRED] else address


def free_length(state: "Words") -> int:
    return state[_FREE_LENGTH]


def locked(state: "Words") -> bool:
    return state[_CONFIDENCE] > 0


def counts(state: "Words") -> tuple[int, int, int]:
    """Missed pulses, losses of lock, and lines logged since the last pull-in."""
    return state[_MISSED], state[_LOSSES], state[_LOGGED]


@micropython.viper
def retune(state: ptr32, line: int, paired: int) -> int:
    """Readies it for lines of about this length. A faster source's rate stays when the source goes."""
    length = line << paired
    state[PAIRED] = paired
    state[PERIOD] = length << 16
    state[_SHORTEST] = length - (length >> 4)
    state[_LONGEST] = length + (length >> 4)
    state[_CORRECTOR] = 0
    if not paired:
        length = state[_STANDARD_LENGTH]
        state[_SHORTEST] = _SHORTEST_SINGLE
        state[_LONGEST] = LONGEST
        state[_CORRECTOR] = state[_CHOSEN_CORRECTOR]
    state[_FREE_LENGTH] = length
    state[_THIS_LENGTH] = length
    state[_NEXT_LENGTH] = length
    state[PHASE] = 0
    state[_RUN] = 0
    return 0


@micropython.viper
def resume(state: ptr32, elapsed: int) -> int:
    """After a late interrupt, coasts over the lines that had none. Returns their number, or -1 if unknown."""
    length = state[PERIOD] >> 16
    lost = 0
    slip = elapsed - length
    while slip > length >> 1:
        slip -= length
        lost += 1
    if slip < 0:
        slip = 0 - slip
    state[_THIS_LENGTH] = length
    state[_NEXT_LENGTH] = length
    state[_RUN] = 0
    if slip > _MOST_SLIP * (lost + 1):
        # The clock count has wrapped. The output has replayed its last frame, so it is still near the source.
        lost = -1
        state[PHASE] = state[_DELAY] << 16
        state[_LOGGED] = 0
    elif state[_CONFIDENCE]:
        log = ptr16(state[_LOG])
        slip = (state[PERIOD] & 65535) * lost
        state[PHASE] += slip
        state[_TARGET] += slip
        slip = lost
        while slip:
            slip -= 1
            log[state[_LOGGED] & state[_LOG_MASK]] = length | _COASTED_FLAG
            state[_LOGGED] = (state[_LOGGED] + 1) & _LOGGED_MASK
    return lost


@micropython.viper
def roughen(state: ptr32, error: int) -> int:
    """Returns how far from the prediction a pulse may be."""
    change = error - state[_LAST_ERROR]
    state[_LAST_ERROR] = error
    if change < 0:
        change = 0 - change
    if change > _MOST_CHANGE:
        change = _MOST_CHANGE
    change = state[_ROUGHNESS] + ((change - state[_ROUGHNESS]) >> 5)
    state[_ROUGHNESS] = change
    window = _WINDOW
    if change > _ROUGH:
        window = _ROUGH_WINDOW
    return window


@micropython.viper
def follow(state: ptr32, error: int, width: int) -> int:
    """The loop filter, for an error with 8 fraction bits. Returns 1 if it used the pulse."""
    used = 1
    if state[_ROUGHNESS] > _ROUGH:
        state[_ACCELERATION] = 0
        mean = state[_MEAN_ERROR] + ((error - state[_MEAN_ERROR]) >> 4)
        state[_MEAN_ERROR] = mean
        slowness = 2
        if state[_LOGGED] < _ROUGH_PULL_IN_LINES or mean > _DRIFTING or mean < 0 - _DRIFTING:
            slowness = 0
        state[PHASE] += error << 6 - slowness
        state[PERIOD] += error << 2 >> 2 * slowness
    elif not state[_CORRECTOR]:
        most = state[_ERROR_SIZE] + _MOST_GROWTH
        if error > most:
            error = most
        elif error + most < 0:
            error = 0 - most
        else:
            state[PERIOD] += error << 2
        state[_ERROR_SIZE] = error * (error >> 31 | 1)
        state[PHASE] += error << 6
    elif width > _LINE_SYNC_WIDTH or (width > 1 and state[_WIDTH] < _LINE_SYNC_WIDTH + 30 << 8):
        # The corrector needs the trailing edge, and a third-order loop to see three lines ahead.
        wider = (width << 8) - state[_WIDTH]
        if wider < _WINDOW and wider > 0 - _WINDOW:
            state[_WIDTH] += wider >> 8
            error += wider
            state[PHASE] += error * 116
            state[PERIOD] += error * 23
            state[_ACCELERATION] += (error * 3) >> 1
        else:
            state[_WIDTH] += wider >> 4  # Either a spike, or another source.
    else:
        used = 0
    return used


@micropython.viper
def pull_in(state: ptr32, error: int, width: int) -> int:
    """Pulses that keep in step with each other replace the prediction. Returns how many have so far."""
    step = error - state[_RUN_ERROR]
    bend = step - state[_RUN_STEP]
    state[_RUN_ERROR] = error
    state[_RUN_STEP] = step
    run = state[_RUN] + 1
    if bend < 0:
        bend = 0 - bend
    if run > 2 and bend > _ROUGH_STEADY:
        run = 2
    if bend > state[_RUN_BEND]:
        state[_RUN_BEND] = bend
    state[_RUN_SUM] += step
    if run == 2:
        state[_RUN_SUM] = 0
        state[_RUN_BEND] = 0
    elif run == _PULSES_TO_PULL_IN:
        run = 0
        four_lines = (state[PERIOD] >> 14) + state[_RUN_SUM]
        if four_lines > state[_SHORTEST] << 2 and four_lines < state[_LONGEST] << 2:
            if state[PAIRED]:
                state[_FREE_LENGTH] = (four_lines + 2) >> 2
            state[PERIOD] = four_lines << 14
            state[PHASE] += error << 16
            state[_CONFIDENCE] |= 64
            state[_ACCELERATION] = 0
            state[_WIDTH] = width << 8
            state[_LOGGED] = 0
            state[_ROUGHNESS] = state[_RUN_BEND] << 7
    if (step + _LEVEL) & 65535 < 2 * _LEVEL and state[_CONFIDENCE]:
        if run == 2 and state[_CORRECTOR] and error * error < _HEAD_SWITCH_SQUARED:
            # Each line that steering waits for is one less in which to steer.
            run = 0
            state[PHASE] += error << 16
            state[_TARGET] += error << 16
            state[_SLEW] = _STEERING_SLEW
            steering.step(state[_STEERING], error)
        elif run == _PULSES_TO_JUMP and bend < _STEADY:
            run = 0
            state[PHASE] += error << 16
    return run


@micropython.viper
def track(state: ptr32, pulse: int, elapsed: int) -> int:
    """Steps one line, with the separator's result. Returns 1 in lock."""
    period = state[PERIOD]
    state[PERIOD] = period + state[_ACCELERATION]
    phase = state[PHASE] + period - (elapsed << 16)
    period >>= state[PAIRED]  # Either line of a pair will do.
    half = period >> 1
    if phase > half:
        phase -= period
    elif phase + half < 0:
        phase += period
    state[PHASE] = phase
    edge = phase >> 16
    used = 0
    run = 0

    width = pulse & 1023
    error = 0
    size = _HEAD_SWITCH
    window = 0
    if width:
        error = (((pulse >> 12) - 65536) << 8) - (phase >> 8)
        while error < 0 - (half >> 8):
            error += period >> 8
        if state[_CONFIDENCE]:
            size = error
            if size < 0:
                size = 0 - size
        if size < _ROUGH_WINDOW:
            window = int(roughen(state, error))
    if size < window:
        # Pulses at another spacing may be a source at half or twice the rate, so lock ends if they go on.
        if width > 1 and state[_CONFIDENCE] < _MOST_CONFIDENCE:
            state[_CONFIDENCE] += 5
        edge = ((phase >> 8) + error + 128) >> 8
        used = int(follow(state, error, width))
        width = 0
    # Not an `elif`: once these are inlined, a jump over both would be too long.
    if width > 1 or (width and size < _HEAD_SWITCH):
        run = int(pull_in(state, error >> 8, width))
    state[_RUN] = run

    locked = 0
    if state[_CONFIDENCE]:
        locked = 1
        state[_CONFIDENCE] -= 1
        length = (edge - state[_LAST_EDGE] + elapsed) & (_COASTED_FLAG - 1)
        state[_LAST_EDGE] = edge
        if used:
            state[_COASTED] = 0
        else:
            length |= _COASTED_FLAG
            state[_COASTED] += 1
            if state[_COASTED] > _CURVE_LINES:
                state[_ACCELERATION] = 0
            if state[_LOGGED] and not pulse & 2048:
                state[_MISSED] += 1
            if not state[_CONFIDENCE]:
                state[_LOSSES] += 1
        log = ptr16(state[_LOG])
        log[state[_LOGGED] & state[_LOG_MASK]] = length
        state[_LOGGED] = (state[_LOGGED] + 1) & _LOGGED_MASK
    return locked


@micropython.viper
def steer(state: ptr32, locked: int, elapsed: int, trigger: int, sync_age: int, interval: int) -> int:
    """Plans the slot after next. The last three are the countdown's: its last trigger, input and result.

    Returns its length << 9 | (the shift of its end + 128) << 1 | whether it passes the source's picture.
    """
    shift = 0
    if locked:
        length = state[PERIOD] >> 16
        if length < state[_SHORTEST] or length > state[_LONGEST]:
            state[_CONFIDENCE] = 0
            state[_LOSSES] += 1
            state[PERIOD] = state[_FREE_LENGTH] << 16
            state[_ACCELERATION] = 0
        # Where the source's line will start three slots on. It may wrap; only differences are used.
        target = state[PHASE] + (state[PERIOD] + state[_ACCELERATION]) * 3
        slew = _USUAL_SLEW
        if state[_CORRECTOR]:
            # A line that finds vertical sync, or triggers, has no time to correct. With both it cannot steer.
            shift = state[_CORRECTION]
            if sync_age < 0 and not interval:
                advance = ((target - state[_TARGET]) >> 8) + (elapsed << 8)
                if state[_LOGGED] < _STARTING_LINES:
                    advance = state[PERIOD] >> 8  # The target has just jumped, and may be a line off.
                    state[_SLEW] = slew
                    steering.rest(state[_STEERING])
                shift = int(jitter.correct(state[_CORRECTOR], advance, state[_LOGGED]))
                state[_CORRECTION] = shift
            slew = state[_SLEW]
            if sync_age < 0 or not interval:
                shift = int(steering.add(state[_STEERING], shift, 2 - trigger))
        else:
            state[_ACCELERATION] = 0
        state[_TARGET] = target
        planned = state[_THIS_LENGTH] + state[_NEXT_LENGTH] + length + state[_DELAY] - shift
        error = (target - (planned << 16) + 32768) >> 16
        if (error + slew) & 65535 > slew + slew:
            error = slew * (error >> 31 | 1)
        length += error
        # Where either end is beyond the porches, the line is blanked.
        locked = state[_IN_PORCH]
        state[_IN_PORCH] = 1
        if shift * shift > _PORCH_SQUARED:
            state[_IN_PORCH] = 0
            shift = 0
            locked = 0
    else:
        length = state[_FREE_LENGTH]
        state[_ACCELERATION] = 0
    state[_THIS_LENGTH] = state[_NEXT_LENGTH]
    state[_NEXT_LENGTH] = length
    return length << 9 | (shift + 128) << 1 | locked
