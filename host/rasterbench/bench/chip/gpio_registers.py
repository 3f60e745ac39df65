"""IO_BANK0 (2.19.6.1), PADS_BANK0 (2.19.6.3) and the GPIO registers of SIO (2.3.1.7)."""

from rasterbench.bench.chip import pads, rp2350
from rasterbench.bench.chip.bits import CLEAR, PLAIN, SET, UNKNOWN, XOR, field, merged
from rasterbench.bench.chip.jit import compiled, inlined
from rasterbench.bench.chip.state import GPIOS, Record

CTRL_AT_RESET = 0x1F
PAD_AT_RESET = 0x56
_CTRL_BITS = 0x3003331F
_CUT_OFF = 0x84  # No output and no input, and pulled down: the state that an isolated pad starts in.
_RP2350_CTRL_BITS = 0x3003F01F

_CPUID, _GPIO_IN, _GPIO_OUT, _GPIO_OE = 0x00, 0x04, 0x10, 0x20
_SIO_ALIASES = (PLAIN, SET, CLEAR, XOR)


@inlined
def _with_bit(mask: int, pin: int, bit: int) -> int:
    return mask & ~(1 << pin) | bit << pin


@inlined
def _set_override(override: Record, pin: int, mode: int) -> None:
    """Modes 0 to 3 pass, invert, force low and force high."""
    override.keep = _with_bit(override.keep, pin, 1 - (mode >> 1))
    override.flip = _with_bit(override.flip, pin, mode & 1)


@compiled
def _configure(chip: Record, pin: int, ctrl: int, pad: int) -> None:
    state = chip.pads
    state.function_pins[state.ctrl[pin] & 31] &= ~(1 << pin)
    state.function_pins[ctrl & 31] |= 1 << pin
    state.ctrl[pin] = ctrl
    state.pad[pin] = pad
    if pad & rp2350.ISOLATED:
        pad = _CUT_OFF
    _set_override(state.level_override, pin, field(ctrl, 12 if chip.is_rp2350 else 8, 2))
    _set_override(state.enable_override, pin, field(ctrl, 14 if chip.is_rp2350 else 12, 2))
    input_disabled = 1 - field(pad, 6, 1)
    _set_override(state.input_override, pin, field(ctrl, 16, 2) | input_disabled << 1)
    state.pulled_down = _with_bit(state.pulled_down, pin, field(pad, 2, 1))
    state.pulled_up = _with_bit(state.pulled_up, pin, field(pad, 3, 1))
    state.output_disabled = _with_bit(state.output_disabled, pin, field(pad, 7, 1))
    pads.refresh(chip)


@inlined
def _status(chip: Record, pin: int) -> int:
    state = chip.pads
    level = pads.peripheral_levels(chip)
    enable = pads.peripheral_enables(chip)
    from_pad = field(pads.with_short(state, state.levels), pin, 1) & field(state.pad[pin], 6, 1)
    return (
        field(level, pin, 1) << 8
        | field(pads.overridden(state.level_override, level), pin, 1) << 9
        | field(enable, pin, 1) << 12
        | field(pads.overridden(state.enable_override, enable), pin, 1) << 13
        | from_pad << 17
        | field(pads.inputs_at(state, chip.now + 1), pin, 1) << 19
    )


@inlined
def read_io(chip: Record, offset: int) -> int:
    pin = offset >> 3
    if pin >= GPIOS:
        return UNKNOWN
    return int(chip.pads.ctrl[pin]) if offset & 4 else _status(chip, pin)


@inlined
def write_io(chip: Record, offset: int, value: int, alias: int) -> bool:
    pin = offset >> 3
    bits = _RP2350_CTRL_BITS if chip.is_rp2350 else _CTRL_BITS
    if chip.is_rp2350 and value & _CTRL_BITS & ~bits:  # The RP2040's OUTOVER, which would do nothing.
        return False
    if pin < GPIOS and offset & 4:
        _configure(chip, pin, merged(chip.pads.ctrl[pin], value, alias) & bits, chip.pads.pad[pin])
    return pin < GPIOS


@inlined
def read_pad(chip: Record, offset: int) -> int:
    pin = (offset >> 2) - 1
    return int(chip.pads.pad[pin]) if 0 <= pin < GPIOS else UNKNOWN


@inlined
def write_pad(chip: Record, offset: int, value: int, alias: int) -> bool:
    pin = (offset >> 2) - 1
    if not 0 <= pin < GPIOS:
        return False
    bits = 0xFF | rp2350.ISOLATED * chip.is_rp2350
    _configure(chip, pin, chip.pads.ctrl[pin], merged(chip.pads.pad[pin], value, alias) & bits)
    return True


@inlined
def read_sio(chip: Record, offset: int) -> int:
    if offset == _GPIO_IN:
        return pads.inputs_at(chip.pads, chip.now + 1)
    if offset == _GPIO_OUT:
        return int(chip.pads.sio_levels)
    if offset == _GPIO_OE:
        return int(chip.pads.sio_directions)
    return 0 if offset == _CPUID else UNKNOWN


@inlined
def write_sio(chip: Record, offset: int, value: int) -> bool:
    state = chip.pads
    alias = _SIO_ALIASES[offset >> 2 & 3]
    if offset & ~0xC == _GPIO_OUT:
        state.sio_levels = merged(state.sio_levels, value, alias) & pads.ALL_PINS
    elif offset & ~0xC == _GPIO_OE:
        state.sio_directions = merged(state.sio_directions, value, alias) & pads.ALL_PINS
    else:
        return False
    pads.refresh(chip)
    return True
