"""Which moiré a slot or a dot-trio mask shows, and the settings that cancel it (JPS6326592).

See docs/inside/moire-model.md.
"""

import math
from dataclasses import dataclass

from rasterbench.errors import RasterbenchError
from rasterbench.standards import STANDARDS
from rasterbench.tasks.rasters import figures

# Line pitches of one field in the picture's height: 485 and 575 active lines a frame.
PICTURE_PITCHES = {name: {262.5: 485, 312.5: 575}[each.field_lines] / 2 for name, each in STANDARDS.items()}
SCANS = ("interlaced", "progressive")
HIGHEST_HARMONIC = 8  # As far as moire.harmonic goes.

DEFAULT_BRIDGE_MM = 0.12
DEFAULT_DOT_SHARE = 0.45  # Of the dot pitch.
_DISC_STRIPS = 400
DEFAULT_SPOT_PITCHES = 0.2
DEFAULT_DISTANCE_HEIGHTS = 5.0
EYE_CYCLES_A_DEGREE = 6.0  # The eye's response is taken to fall by 1/e in each such step.
LEAST_LISTED = 1e-6
LEAST_SEEN = 1e-3


@dataclass(frozen=True)
class Mode:
    """The beat of the mask's harmonic m with harmonic n of one field's lines."""

    m: int
    n: int
    pitch_mm: float
    """From one fringe to the next. Infinite where the two patterns match exactly."""
    contrast: float
    """The fringes' amplitude over the mean light, in one field."""
    visibility: float
    """The contrast times the eye's response."""

    def visibility_at(self, beta: float) -> float:
        """Over two fields, with the second β·P_B from the first."""
        return self.visibility * round(abs(math.cos(math.pi * self.n * beta / 2)), 12)


@dataclass(frozen=True)
class Cure:
    mode: Mode
    k: int
    shift_pitches: float
    """How far every second field moves, in line pitches of one field."""

    @property
    def beta(self) -> float:
        return (2 * self.k - 1) / self.mode.n

    @property
    def settings(self) -> dict[str, int]:
        return {"moire.harmonic": self.mode.n, "moire.k": self.k}


@dataclass(frozen=True)
class Forecast:
    effective_pitch_mm: float
    """P_A: half the slot pitch, or half the dot pitch."""
    line_pitch_mm: float
    """2·P_B: between the lines of one field."""
    interlaced: bool
    modes: tuple[Mode, ...]
    """Most visible first, as one field shows them."""

    def cancelled_by_interlace(self, mode: Mode) -> bool:
        return self.interlaced and mode.n % 2 == 1

    @property
    def worst(self) -> Mode | None:
        """The most visible mode that the scan leaves, if it is strong enough to see."""
        left = (mode for mode in self.modes if not self.cancelled_by_interlace(mode))
        return next((mode for mode in left if mode.visibility >= LEAST_SEEN), None)

    @property
    def cure(self) -> Cure | None:
        """What cancels `worst` with the least shift of the picture."""
        if (mode := self.worst) is None:
            return None
        own_beta = 1 if self.interlaced else 0
        shifts = {k: abs((2 * k - 1) / mode.n - own_beta) / 2 for k in range(1, (mode.n + 1) // 2 + 1)}
        k = min(shifts, key=shifts.__getitem__)
        return Cure(mode, k, shifts[k])

    def worst_after(self, cure: Cure) -> Mode | None:
        """A shift can leave another mode, or bring back one that interlace hid."""
        mode = max(self.modes, key=lambda mode: mode.visibility_at(cure.beta))
        return mode if mode.visibility_at(cure.beta) >= LEAST_SEEN else None


def forecast(
    *,
    slot_pitch_mm: float,
    height_mm: float,
    standard: str = "ntsc",
    scan: str = "interlaced",
    bridge_mm: float = DEFAULT_BRIDGE_MM,
    spot_pitches: float = DEFAULT_SPOT_PITCHES,
    distance_heights: float = DEFAULT_DISTANCE_HEIGHTS,
    raster: str = "standard",
    dot_mm: float | None = None,
) -> Forecast:
    """The modes whose fringes are coarser than both the mask and the scan lines.

    `slot_pitch_mm` runs from one bridge to the next down one stripe, and is twice the effective pitch.
    `height_mm` is the whole active picture, with any part that overscan hides. `spot_pitches` is the
    spot's standard deviation in line pitches, and the viewer is `distance_heights` picture heights away.
    A `raster` other than `standard` gives the lines and the scan. With `dot_mm`, the diameter of a dot, the
    mask has trios of dots: `slot_pitch_mm` is then their pitch, from one dot to the next of its colour.
    """
    _check_range("slot pitch" if dot_mm is None else "dot pitch", slot_pitch_mm, 0.05, 10, "mm")
    _check_range("picture height", height_mm, 10, 2000, "mm")
    _check_range("spot size", spot_pitches, 0.01, 2, "line pitches")
    _check_range("viewing distance", distance_heights, 0.1, 100, "picture heights")
    if standard not in PICTURE_PITCHES:
        raise RasterbenchError(f"The standard is {standard!r}. Give one of {', '.join(PICTURE_PITCHES)}.")
    if scan not in SCANS:
        raise RasterbenchError(f"The scan is {scan!r}. Give one of {', '.join(SCANS)}.")
    pitches, interlaced = PICTURE_PITCHES[standard], scan == "interlaced"
    if (found := figures(raster)).word != "standard":
        pitches, interlaced = found.lines, found.interlaced
    effective_mm, line_mm = slot_pitch_mm / 2, height_mm / pitches
    if dot_mm is not None:
        # Any larger, and the three colours' dots would overlap.
        _check_range(
            "dot's diameter",
            dot_mm,
            round(slot_pitch_mm / 20, 4),
            round(slot_pitch_mm / math.sqrt(3), 4),
            "mm",
        )
    elif not 0 < bridge_mm < effective_mm:
        raise RasterbenchError(
            f"The bridge is {bridge_mm:g} mm high. Give more than 0 and less than {effective_mm:g} mm, "
            "which is half the slot pitch."
        )

    degree_mm = math.radians(1) * distance_heights * height_mm
    modes = []
    for n in range(1, HIGHEST_HARMONIC + 1):
        lines = math.exp(-2 * (math.pi * n * spot_pitches) ** 2)
        # Only the mask's two nearest harmonics beat with this one more slowly than the mask repeats.
        match = n * effective_mm / line_mm
        for m in sorted({math.floor(match), math.ceil(match)} - {0}):
            cycles_a_mm = abs(m / effective_mm - n / line_mm)
            mask = (
                _mask_harmonic(m, effective_mm, bridge_mm)
                if dot_mm is None
                else _dot_harmonic(m, effective_mm, dot_mm)
            )
            contrast = 2 * lines * mask
            visibility = contrast * math.exp(-cycles_a_mm * degree_mm / EYE_CYCLES_A_DEGREE)
            if cycles_a_mm < 1 / line_mm and visibility >= LEAST_LISTED:
                modes.append(Mode(m, n, 1 / cycles_a_mm if cycles_a_mm else math.inf, contrast, visibility))
    modes.sort(key=lambda mode: -mode.visibility)
    return Forecast(effective_mm, line_mm, interlaced, tuple(modes))


def _mask_harmonic(m: int, effective_mm: float, bridge_mm: float) -> float:
    """A_m / 2A_0 of the patent. Each row of bridges darkens every second triad."""
    mean = 1 - bridge_mm / effective_mm / 2
    return abs(math.sin(math.pi * m * bridge_mm / effective_mm)) / (2 * math.pi * m) / mean


def _dot_harmonic(m: int, effective_mm: float, dot_mm: float) -> float:
    """The same for rows of round dots, each midway between those of the last: 2·J1(x)/x, strip by strip."""
    x = math.pi * m * dot_mm / effective_mm
    angles = [math.pi * (strip + 0.5) / _DISC_STRIPS for strip in range(_DISC_STRIPS)]
    return (
        abs(sum(math.sin(angle) ** 2 * math.cos(x * math.cos(angle)) for angle in angles)) * 2 / _DISC_STRIPS
    )


def _check_range(name: str, value: float, least: float, most: float, unit: str) -> None:
    if not least <= value <= most:
        raise RasterbenchError(f"The {name} is {value:g} {unit}. Give {least:g} to {most:g} {unit}.")
