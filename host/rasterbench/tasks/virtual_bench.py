"""Works the monitor, the switches and the player that stand around a running virtual Pico."""

import base64
import re

from rasterbench.device import Device, Refused
from rasterbench.errors import RasterbenchError

VIEWS = ("picture", "waveform", "vectorscope")
_LONGEST_WORD = 40


def is_virtual(device: Device) -> bool:
    return device.is_virtual


def close_up_png(device: Device) -> bytes:
    """The middle of the monitor's lines, from top to bottom. Only a virtual Pico has it."""
    return base64.b64decode(device.query("SCREEN?")["png"])


def _request(device: Device, *words: str) -> dict[str, str]:
    if not device.is_virtual:
        raise RasterbenchError(
            f"{device.port} is a real Pico, with its own monitor and switches. This needs the URL that "
            "`rasterbench virtual` prints, as --port."
        )
    for word in words:
        if not re.fullmatch(rf"[!-~]{{1,{_LONGEST_WORD}}}", word):
            raise RasterbenchError(f"{word[:_LONGEST_WORD]!a} is not one short word of printable ASCII.")
    try:
        reply = device.request(" ".join(["BENCH", *words]))
    except Refused as refusal:
        if "unknown command" in str(refusal):
            raise Refused(
                f"The virtual Pico on {device.port} is of an earlier release. Start it again."
            ) from None
        raise
    return dict(word.partition("=")[::2] for word in reply.split()[1:])


def screen_png(device: Device, view: str = "picture", **framing: float | str | None) -> bytes:
    """The monitor as it is now, with `zoom`, `mask` and `spot` as for `simulate`.

    The other `VIEWS` are of the fields that the last picture showed.
    """
    pairs = (f"{key}={value}" for key, value in framing.items() if value is not None)
    return base64.b64decode(_request(device, view, *pairs)["png"])


def press(device: Device, name: str, hold_s: float = 0.1) -> None:
    _request(device, "press", name, f"{hold_s:g}")


def play(device: Device, source: str) -> None:
    """Plugs a named source into the input, or `none`."""
    _request(device, "play", source)


def state(device: Device) -> tuple[str, bool]:
    """What is playing, and whether the firmware has nothing more to do by itself."""
    reply = _request(device, "state")
    return reply["playing"], reply["resting"] == "true"
