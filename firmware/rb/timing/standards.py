"""The television standards, as two tables: one of rasters, and one of the colour that goes on them."""

from rb import TYPE_CHECKING
from rb.colour import IRE_V
from rb.timing.raster import Clock, Raster

if TYPE_CHECKING:
    from typing import Any

    from rb.timing.raster import Lines, Ticks

_LINES_525 = (525, 20, 6, 1.5e-6, 4.7e-6, 2.3e-6, 27.1e-6, 9.4e-6)  # SMPTE 170M
_LINES_625 = (625, 25, 5, 1.5e-6, 4.7e-6, 2.35e-6, 27.3e-6, 10.5e-6)  # ITU-R BT.1700
_PAL_HZ, _PAL_M_HZ, _PAL_N_HZ = 4_433_618.75, 3_575_611.89, 3_582_056.25

# Each clock is chosen so that composite's pixel is half a cycle of its subcarrier: see
# docs/inside/signal.md. The extra ticks of a 625-line field are PAL's 25 Hz offset.
RASTERS: "dict[str, tuple[Lines, Ticks]]" = {
    "ntsc": (_LINES_525, ((1, 105, 4, 2), 256, 157.5e6, 22, 10010, 0)),
    "pal": (_LINES_625, ((2, 239, 5, 2), 345, 24 * _PAL_HZ, 12, 6810, 12)),  # 143.4 MHz; 1.0 ppm fast
    "pal-m": (_LINES_525, ((1, 99, 4, 2), 443, 24 * _PAL_M_HZ, 12, 5454, 0)),  # 148.5 MHz; 2.5 ppm fast
    "pal-n": (_LINES_625, ((2, 259, 3, 3), 617, 20 * _PAL_N_HZ, 10, 4585, 10)),  # 172.7 MHz; 2.1 ppm fast
    # The nearest whole number of half pixels puts the line rate 111 ppm above NTSC's.
    "pal-60": (_LINES_525, ((2, 239, 5, 2), 345, 24 * _PAL_HZ, 12, 6762, 0)),
}
# NTSC's clock is also the one for an outside source, whatever its standard.
LOCK_CLOCK = Clock((1, 105, 4, 2), 256)


class Standard:
    """The colour on a raster. It has no methods, which would keep these tables in the heap."""

    name: str
    raster_name: str
    black_v: float  # above blanking
    white_v: float
    has_deep_sync: bool  # 300 mV, not 286
    subcarrier_hz: float
    sample_ticks: tuple[int, int, int]  # the three samples of half a cycle
    burst_v: float  # peak to peak
    burst_start_s: float
    burst_cycles: int
    # With a V switch, so many lines of each field have no burst.
    burstless_lines: int
    v_switch: bool


def _standard(name: str, raster_name: str, levels: "Any", subcarrier: "Any", burst: "Any") -> Standard:
    new = Standard()
    new.name, new.raster_name, new.v_switch = name, raster_name, name.startswith("pal")
    new.black_v, new.white_v, new.has_deep_sync = levels
    new.subcarrier_hz, new.sample_ticks = subcarrier
    new.burst_v, new.burst_start_s, new.burst_cycles, new.burstless_lines = burst
    return new


_SET_UP, _VOLTS = (7.5 * IRE_V, 100 * IRE_V, False), (0, 0.7, True)
# No PLL setting gives a uniform 6fsc for NTSC.
_NTSC, _NTSC_BURST = (315e6 / 88, (7, 7, 8)), (40 * IRE_V, 19 * 88 / 315e6, 9, 11)
_PAL = _PAL_HZ, (4, 4, 4)

STANDARDS = {
    standard.name: standard
    for standard in (
        _standard("ntsc", "ntsc", _SET_UP, _NTSC, _NTSC_BURST),
        _standard("ntsc-j", "ntsc", (0, 100 * IRE_V, False), _NTSC, _NTSC_BURST),
        _standard("pal", "pal", _VOLTS, _PAL, (0.3, 5.6e-6, 10, 9)),
        _standard("pal-m", "pal-m", _SET_UP, (_PAL_M_HZ, (4, 4, 4)), (100 * IRE_V * 3 / 7, 5.3e-6, 9, 11)),
        _standard("pal-n", "pal-n", _VOLTS, (_PAL_N_HZ, (3, 3, 4)), (0.3, 5.6e-6, 9, 9)),
        _standard("pal-60", "pal-60", _VOLTS, _PAL, (0.3, 5.6e-6, 10, 11)),
        _standard("ntsc-443", "pal-60", _SET_UP, _PAL, (40 * IRE_V, 5.3e-6, 10, 11)),
    )
}


def raster_of(name: str, has_deep_sync: bool | None = None) -> Raster:
    """The raster of a standard, by default with the sync of its composite signal."""
    standard = STANDARDS[name]
    lines, ticks = RASTERS[standard.raster_name]
    return Raster(lines, ticks, standard.has_deep_sync if has_deep_sync is None else has_deep_sync)


def differ_only_in_levels(first: str, second: str) -> bool:
    one, other = STANDARDS[first], STANDARDS[second]
    return one.raster_name == other.raster_name and one.v_switch == other.v_switch
