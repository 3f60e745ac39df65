"""Levels and times of the colour systems, from SMPTE 170M and ITU-R BT.1700."""

from dataclasses import dataclass

LINE_SYNC_S = 4.7e-6
FRONT_PORCH_S = 1.5e-6
NTSC_SUBCARRIER_HZ = 315e6 / 88
IRE_V = 1 / 140


@dataclass(frozen=True)
class System:
    subcarrier_hz: float
    black_v: float
    white_v: float
    equalising_s: float
    burst_start_s: float
    burst_cycles: int
    burst_v: complex
    """U + jV, as a peak."""
    switches_v: bool
    picture_start_s: float
    blank_lines: int
    """From the start of vertical sync to the picture."""


SYSTEMS = {
    "ntsc": System(
        subcarrier_hz=NTSC_SUBCARRIER_HZ,
        black_v=7.5 * IRE_V,
        white_v=100 * IRE_V,
        equalising_s=2.3e-6,
        burst_start_s=19 / NTSC_SUBCARRIER_HZ,
        burst_cycles=9,
        burst_v=-20 * IRE_V,
        switches_v=False,
        picture_start_s=9.4e-6,
        blank_lines=17,
    ),
    "pal": System(
        subcarrier_hz=4_433_618.75,
        black_v=0.0,
        white_v=0.7,
        equalising_s=2.35e-6,
        burst_start_s=5.6e-6,
        burst_cycles=10,
        burst_v=0.15 * (-1 + 1j) / 2**0.5,
        switches_v=True,
        picture_start_s=10.5e-6,
        blank_lines=22,
    ),
}
