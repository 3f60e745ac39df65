"""The television systems that the monitor knows: SMPTE 170M and ITU-R BT.1700."""

from dataclasses import dataclass


@dataclass(frozen=True)
class System:
    """Times along a line count from the leading edge of sync, and volts from blanking."""

    name: str
    line_s: float
    field_lines: float
    subcarrier_hz: float
    v_switch: bool
    burst_s: tuple[float, float]
    burst_peak_v: float
    white_v: float
    setup_ire: float
    active_s: tuple[float, float]
    active_lines: tuple[float, float]  # From the start of the first broad pulse.

    @property
    def field_s(self) -> float:
        return self.line_s * self.field_lines


NTSC = System(
    name="NTSC",
    line_s=227.5 / (315e6 / 88),
    field_lines=262.5,
    subcarrier_hz=315e6 / 88,
    v_switch=False,
    burst_s=(5.3e-6, 7.8e-6),
    burst_peak_v=20 / 140,
    white_v=100 / 140,
    setup_ire=7.5,
    active_s=(9.4e-6, 62.06e-6),
    active_lines=(17.0, 259.5),
)
PAL = System(
    name="PAL",
    line_s=64e-6,
    field_lines=312.5,
    subcarrier_hz=4_433_618.75,
    v_switch=True,
    burst_s=(5.6e-6, 7.85e-6),
    burst_peak_v=0.15,
    white_v=0.7,
    setup_ire=0.0,
    active_s=(10.5e-6, 62.5e-6),
    active_lines=(22.5, 310.0),
)
SYSTEMS = (NTSC, PAL)


def recognise(line_s: float, field_s: float | None) -> System:
    """The nearest system by field period or, where the signal is too short to have one, by line period."""
    if field_s is None:
        return min(SYSTEMS, key=lambda system: abs(system.line_s - line_s))
    return min(SYSTEMS, key=lambda system: abs(system.field_s - field_s))
