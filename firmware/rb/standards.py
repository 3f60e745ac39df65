"""Television standards as data, and the one place where seconds become PIO ticks."""


class Timing:
    """What a monitor locks to. A tick is one instruction of the sync and sample machines."""

    def __init__(
        self,
        *,
        subcarrier_hz: float,
        half_cycles_a_line: int,
        system_hz: int,
        sample_ticks: tuple[int, int, int],
        lines_a_frame: int,
        front_porch_s: float,
        sync_s: float,
        equalising_s: float,
        broad_s: float,
        pulses_a_group: int,
        burst_start_cycles: int,
        burst_cycles: int,
        picture_start_s: float,
        blank_lines: int,
    ) -> None:
        self.subcarrier_hz = subcarrier_hz
        self.system_hz = system_hz
        self.lines_a_frame = lines_a_frame
        self.pulses_a_group = pulses_a_group

        # A pixel is half a subcarrier cycle, and three samples.
        self.sample_ticks = sample_ticks
        self.pixel_ticks = sum(sample_ticks)
        self.line_pixels = half_cycles_a_line
        self.line_ticks = half_cycles_a_line * self.pixel_ticks
        self.tick_hz = 2 * subcarrier_hz * self.pixel_ticks

        self.sync_ticks = self.ticks(sync_s)
        self.equalising_ticks = self.ticks(equalising_s)
        self.broad_ticks = self.ticks(broad_s)

        self.burst_start_pixels = 2 * burst_start_cycles
        self.burst_pixels = 2 * burst_cycles
        self.picture_start_pixels = round(picture_start_s * 2 * subcarrier_hz)
        self.front_porch_pixels = round(front_porch_s * 2 * subcarrier_hz)
        self.width = self.line_pixels - self.picture_start_pixels - self.front_porch_pixels

        self.high_bits = 1
        self.blank_lines = blank_lines
        self.height = lines_a_frame // 2 - blank_lines

    def ticks(self, seconds: float) -> int:
        return round(seconds * self.tick_hz)

    def interval_lines(self, starts_mid_line: int) -> int:
        """The whole lines that a vertical interval touches."""
        return (starts_mid_line + 3 * self.pulses_a_group + 1) // 2

    def field_half_lines(self, interlaced: bool) -> int:
        return self.lines_a_frame if interlaced else self.lines_a_frame - 1


class Standard:
    """A timing with its levels, in volts above blanking."""

    def __init__(self, name: str, timing: Timing, *, black_v: float, white_v: float, burst_v: float) -> None:
        self.name = name
        self.timing = timing
        self.black_v = black_v
        self.white_v = white_v
        self.burst_v = burst_v  # peak to peak


# The system clock with an outside source, whatever its standard.
LOCK_HZ = 157_500_000

IRE_V = 1 / 140

# SMPTE 170M. No PLL setting gives a uniform 6fsc, but 157.5 MHz is exactly 44 clocks a cycle.
_SYSTEM_M = Timing(
    subcarrier_hz=315e6 / 88,
    half_cycles_a_line=455,
    system_hz=157_500_000,
    sample_ticks=(7, 7, 8),
    lines_a_frame=525,
    front_porch_s=1.5e-6,
    sync_s=4.7e-6,
    equalising_s=2.3e-6,
    broad_s=27.1e-6,
    pulses_a_group=6,
    burst_start_cycles=19,
    burst_cycles=9,
    picture_start_s=9.4e-6,
    blank_lines=20,
)

STANDARDS = {
    standard.name: standard
    for standard in (
        Standard("ntsc", _SYSTEM_M, black_v=7.5 * IRE_V, white_v=100 * IRE_V, burst_v=40 * IRE_V),
        Standard("ntsc-j", _SYSTEM_M, black_v=0, white_v=100 * IRE_V, burst_v=40 * IRE_V),
    )
}
