"""Moire cancellation (JPS6326592): a mask beats with one harmonic n of the lines.

Putting every second field (2k - 1)/n of a half line from the first cancels that harmonic. Moving it
down and up in turn keeps the picture balanced.
"""

from rb import TYPE_CHECKING
from rb.values import Refused, is_interlaced

if TYPE_CHECKING:
    from rb.values import Settings


def _beta(settings: "Settings") -> float:
    return float((2 * settings["moire.k"] - 1) / settings["moire.harmonic"])


def cycle_fields(settings: "Settings") -> int:
    return 4 if settings["moire.alternate"] else 2


def offset_lines(settings: "Settings", number: int, mid_line: int) -> float:
    """How far down to move a field, in the ring 0, +alpha, 0, -alpha."""
    if number % 2 == 0:
        return 0.0
    # Alpha counts from the first field's lines. P_B is half a line, and interlace has given that much.
    offset = (_beta(settings) - mid_line) / 2
    return -offset if number % cycle_fields(settings) == 3 else offset


def check(settings: "Settings") -> None:
    harmonic, k, gain = settings["moire.harmonic"], settings["moire.k"], settings["moire.gain"]
    if settings["erase"] > 1:
        raise Refused("erase and moire both place the fields: set erase=1 or moire.harmonic=0")
    if _beta(settings) > 1:
        raise Refused(
            "moire.k=%d makes beta = %d/%d, which is above 1: with moire.harmonic=%d, moire.k is at most %d"
            % (k, 2 * k - 1, harmonic, harmonic, (harmonic + 1) // 2)
        )
    # An outside source may have either scan.
    scans = (0, 1) if settings["source"] == "external" else (is_interlaced(settings),)
    step = max(abs(offset_lines(settings, 1, mid_line)) for mid_line in scans)
    if settings["moire.method"] == "dac" and gain * step > 0.500001:
        raise Refused(
            "moire.gain=%g would clip the DAC: a step of %.3f line allows at most %.3g"
            % (gain, step, 0.5 / step)
        )
