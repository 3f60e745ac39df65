"""What the model refuses. Compiled code leaves a note in the record, and Python raises it."""

from rasterbench.bench.chip.jit import compiled
from rasterbench.bench.chip.state import Record
from rasterbench.errors import RasterbenchError


class ChipFault(RasterbenchError):
    """The firmware did something that the chip would refuse, or that the model does not cover."""


(
    NO_FAULT,
    UNKNOWN_REGISTER,
    IN_RESET,
    NO_BUFFER,
    UNALIGNED,
    MISALIGNED_RING,
    RESERVED_SIZE,
    UNKNOWN_REQUEST,
    ZERO_COUNT,
    CHAIN_RACE,
    RESERVED_INSTRUCTION,
    PIN_COUNT,
    PWM_INPUT_MODE,
) = range(13)

# The culprit of a bus fault is this, or a DMA channel.
CPU = -1

_MESSAGES = {
    UNKNOWN_REGISTER: "{master} accessed {detail:#010x}, an unknown register",
    IN_RESET: "{master} accessed {detail:#010x}, in a block that RESETS holds in reset",
    NO_BUFFER: "{master} accessed {detail:#010x}, outside every live buffer",
    UNALIGNED: "{master} made an unaligned transfer at {detail:#010x}",
    MISALIGNED_RING: "{master} has a misaligned ring: its window at {detail:#010x} is not within one buffer",
    RESERVED_SIZE: "{master} was started with the reserved DATA_SIZE 3 (CTRL {detail:#010x})",
    UNKNOWN_REQUEST: "{master} waits for DREQ {detail}, which the model does not have",
    ZERO_COUNT: "{master} was started at {detail:#010x} with a count of 0, which the datasheet leaves open",
    CHAIN_RACE: "{master} chains to the channel that it last wrote ({detail:#010x}), and may overtake that",
    RESERVED_INSTRUCTION: "{machine} met the reserved instruction {detail:#06x}",
    PIN_COUNT: "{machine} was given more pins than an instruction can drive (PINCTRL {detail:#010x})",
    PWM_INPUT_MODE: "PWM slice {culprit} was set to count its B pin, which the model does not cover",
}


@compiled
def refuse(chip: Record, fault: int, culprit: int, detail: int) -> None:
    """Ends the run after this clock. The first fault is the one reported."""
    if not chip.fault:
        chip.fault = fault
        chip.fault_culprit = culprit
        chip.fault_detail = detail
    chip.pause = chip.now + 1


def describe(fault: int, culprit: int, detail: int) -> ChipFault:
    master = "the CPU" if culprit == CPU else f"DMA channel {culprit}"
    machine = f"PIO{culprit >> 2} state machine {culprit & 3}"
    return ChipFault(_MESSAGES[fault].format(master=master, machine=machine, culprit=culprit, detail=detail))
