"""Has the Pico measure its own DAC, and solve its levels against that."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from rasterbench.device import Device, Refused
from rasterbench.errors import RasterbenchError

_LABELS = {
    "white_ire": "White, IRE",
    "stairs_ire": "Worst stair, IRE",
    "ramp_back_ire": "Ramp steps back, IRE",
    "ramp_jump_ire": "Ramp's largest step, IRE",
    "hue_degrees": "Worst bar's hue, degrees",
    "chroma_percent": "Worst bar's chroma, %",
}


@dataclass(frozen=True)
class Trim:
    word: str
    """The new value of `dac.trim`."""
    errors: dict[str, tuple[float, float]]
    """Before and after, as the measured weights predict them for the standard in use."""
    sync_mv: float

    @property
    def rows(self) -> list[tuple[str, str, str]]:
        """A table, with its heading first."""
        errors = (
            (_LABELS[key], f"{before:.2f}", f"{after:.2f}") for key, (before, after) in self.errors.items()
        )
        return [("Error", "Before", "After"), *errors]

    @property
    def remark(self) -> str:
        return f"Sync is {self.sync_mv:.1f} mV, which the trim cannot change."

    def __str__(self) -> str:
        rows = (f"{label:26}{before:>7}{after:>7}" for label, before, after in self.rows)
        return "\n".join([*rows, self.remark, f"dac.trim={self.word}"])


def meter_volts(text: str) -> float:
    """As people copy it from a multimeter: 1.286, 1,286 V or 1286 mV."""
    match = re.fullmatch(r"(\d+(?:[.,]\d*)?) *(m?)v?", text.strip().lower())
    if not match:
        raise RasterbenchError(f"{text.strip()!a} is not a reading in volts, like 1.286. Nothing was stored.")
    return float(match[1].replace(",", ".")) / (1000 if match[2] else 1)


@contextmanager
def _needing_trim(device: Device) -> Iterator[None]:
    try:
        yield
    except Refused as refusal:
        if "unknown command" not in str(refusal):
            raise
        raise RasterbenchError(
            f"This firmware ({device.identity}) cannot trim. Update it with `rasterbench flash`."
        ) from None


@contextmanager
def held_white(device: Device) -> Iterator[None]:
    """Meanwhile the socket has a steady white and no sync pulses, for a multimeter."""
    try:
        with _needing_trim(device):
            device.request("TRIM HOLD")
        yield
    finally:
        device.request("RESTART")


def trim(device: Device, white_volts: float | None = None) -> Trim:
    """Sets `dac.trim`, or names the board's fault. `white_volts` is a meter's reading of `held_white`."""
    with _needing_trim(device):
        reply = device.query("TRIM" if white_volts is None else f"TRIM white={white_volts:g}")
    pairs = {key: reply[key].split(",") for key in _LABELS}
    errors = {key: (float(before), float(after)) for key, (before, after) in pairs.items()}
    return Trim(reply["dac.trim"], errors, float(reply["sync_mv"]))
