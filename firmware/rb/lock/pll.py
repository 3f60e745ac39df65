"""The line PLL of JPH069381: predicts the source's line sync, and steers the output lines onto it."""

import micropython
from micropython import const
from rb import TYPE_CHECKING
from rb.lock.jitter import correct

if TYPE_CHECKING:
    from viper import ptr16, ptr32

    from rb.hw.memory import Words

WORDS = const(24)
LOG_LINES = const(8192)
# Phase, period and acceleration are clocks with 16 fraction bits.
PHASE = const(0)
_PERIOD = const(1)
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
_FREE_LENGTH = const(13)
_DELAY = const(14)
_CORRECTOR = const(15)  # its address, or 0
_MISSED = const(16)
_LOSSES = const(17)
_LOG = const(18)
_LOGGED = const(19)
_LAST_EDGE = const(20)

_SHORTEST = const(9545)  # 16.5 kHz
_LONGEST = const(10500)  # 15.0 kHz
_LINE_SYNC_WIDTH = const(470)  # 3 us: wider than equalising and copy-protection pulses
_WINDOW = const(55 << 8)
_MOST_ERROR = const(25 << 8)  # A spike beside an edge then moves the output by under 50 ns.
_HEAD_SWITCH = const(1200)
_STEADY = const(32)
_PULSES_TO_JUMP = const(3)
_PULSES_TO_PULL_IN = const(6)
_MOST_CONFIDENCE = const(200)  # also the lines of a dropout that it takes to lose lock
_CURVE_LINES = const(12)
_SLEW = const(240)
_COASTED_FLAG = const(32768)


def start(state: "Words", free_length: int, delay: int, log: int) -> None:
    state[_PERIOD] = free_length << 16
    state[_FREE_LENGTH] = state[_THIS_LENGTH] = state[_NEXT_LENGTH] = free_length
    state[_DELAY] = delay
    state[_LOG] = log


def use_corrector(state: "Words", address: int) -> None:
    state[_CORRECTOR] = address


def locked(state: "Words") -> bool:
    return state[_CONFIDENCE] > 0


def counts(state: "Words") -> tuple[int, int, int]:
    """Missed pulses, losses of lock, and lines logged since the last pull-in."""
    return state[_MISSED], state[_LOSSES], state[_LOGGED]


@micropython.viper
def resume(state: ptr32) -> int:
    """After lost interrupts. The output has replayed its last frame, so it is still near the source."""
    length = state[_PERIOD] >> 16
    state[PHASE] = state[_DELAY] << 16
    state[_THIS_LENGTH] = length
    state[_NEXT_LENGTH] = length
    state[_RUN] = 0
    state[_LOGGED] = 0
    return length


@micropython.viper
def track(state: ptr32, pulse: int, elapsed: int) -> int:
    """Takes the separator's result. Returns length << 9 | (shift + 128) << 1 | locked, for two lines on."""
    period = state[_PERIOD]
    half = period >> 1
    phase = state[PHASE] + period - (elapsed << 16)
    if phase > half:
        phase -= period
    elif phase < 0 - half:
        phase += period
    period += state[_ACCELERATION]
    confidence = state[_CONFIDENCE]
    corrector = state[_CORRECTOR]
    edge = phase >> 16
    coasted = state[_COASTED] + 1
    run = 0

    width = pulse & 1023
    if width:
        fall = (pulse >> 12) - 65536
        error = (fall << 8) - (phase >> 8)
        if error < 0 - (half >> 8):
            error += period >> 8
        if confidence and error < _WINDOW and error > 0 - _WINDOW:
            if confidence < _MOST_CONFIDENCE:
                confidence += 5
            edge += (error + 128) >> 8
            if not corrector:
                coasted = 0
                if error > _MOST_ERROR:
                    error = _MOST_ERROR
                elif error < 0 - _MOST_ERROR:
                    error = 0 - _MOST_ERROR
                phase += error << 6
                period += error << 2
                state[_WIDTH] = 0
            elif width > _LINE_SYNC_WIDTH:
                # The corrector needs the trailing edge, and a third-order loop to see three lines ahead.
                coasted = 0
                wider = (width << 8) - state[_WIDTH]
                if wider < _WINDOW and wider > 0 - _WINDOW:
                    state[_WIDTH] += wider >> 8
                    error += wider
                    phase += error * 116
                    period += error * 23
                    state[_ACCELERATION] += (error * 3) >> 1
                else:
                    state[_WIDTH] += wider
        else:
            # Pull-in: pulses that keep in step with each other replace the prediction.
            error >>= 8
            if width > _LINE_SYNC_WIDTH or (confidence and error < _HEAD_SWITCH and error > 0 - _HEAD_SWITCH):
                step = error - state[_RUN_ERROR]
                bend = step - state[_RUN_STEP]
                state[_RUN_ERROR] = error
                state[_RUN_STEP] = step
                run = state[_RUN] + 1
                if run > 2 and (bend > _STEADY or bend < 0 - _STEADY):
                    run = 2
                if run == 2:
                    state[_RUN_SUM] = 0
                else:
                    state[_RUN_SUM] += step
                if run == _PULSES_TO_PULL_IN:
                    run = 0
                    step = (period >> 14) + state[_RUN_SUM]  # four periods
                    if step > _SHORTEST << 2 and step < _LONGEST << 2:
                        period = step << 14
                        phase += error << 16
                        confidence |= 64
                        state[_ACCELERATION] = 0
                        state[_LOGGED] = 0
                elif (
                    run == _PULSES_TO_JUMP
                    and confidence
                    and step < _STEADY >> 1
                    and step > 0 - (_STEADY >> 1)
                ):
                    run = 0
                    phase += error << 16
    state[_RUN] = run
    state[_COASTED] = coasted

    if not confidence:
        state[PHASE] = phase
        length = state[_FREE_LENGTH]
        state[_THIS_LENGTH] = state[_NEXT_LENGTH]
        state[_NEXT_LENGTH] = length
        return length << 9 | 256

    confidence -= 1
    length = (edge - state[_LAST_EDGE] + elapsed) & (_COASTED_FLAG - 1)
    state[_LAST_EDGE] = edge
    if coasted:
        length |= _COASTED_FLAG
        if not pulse & 2048:
            state[_MISSED] += 1
        if coasted > _CURVE_LINES:
            state[_ACCELERATION] = 0
        if not confidence:
            state[_LOSSES] += 1
    logged = state[_LOGGED]
    log = ptr16(state[_LOG])
    log[logged & (LOG_LINES - 1)] = length
    state[_LOGGED] = logged + 1

    length = period >> 16
    if length < _SHORTEST or length > _LONGEST:
        period = state[_PERIOD]
        state[_ACCELERATION] = 0
    state[PHASE] = phase
    state[_PERIOD] = period
    state[_CONFIDENCE] = confidence

    # Where the source's line will start three lines on. It may wrap; only differences are used.
    target = phase + period * 3
    shift = 0
    if corrector:
        target += state[_ACCELERATION] * 3
        shift = int(correct(corrector, ((target - state[_TARGET]) >> 8) + (elapsed << 8), logged))
    else:
        state[_ACCELERATION] = 0
    state[_TARGET] = target
    planned = state[_THIS_LENGTH] + state[_NEXT_LENGTH] + length + state[_DELAY] - shift
    error = (target - (planned << 16) + 32768) >> 16
    if error > _SLEW:
        error = _SLEW
    elif error < 0 - _SLEW:
        error = 0 - _SLEW
    length += error
    state[_THIS_LENGTH] = state[_NEXT_LENGTH]
    state[_NEXT_LENGTH] = length
    return length << 9 | (shift + 128) << 1 | 1
