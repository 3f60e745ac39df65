"""Gives `rb.timing.standards` the names that scripts knew before a raster was apart from its colour."""

from types import ModuleType
from typing import Any


def add_to(standards: ModuleType) -> None:
    def timing(standard: Any) -> Any:
        """The standard's raster, with the figures of its colour too."""
        both = standards.raster_of(standard.name)
        for name in ("subcarrier_hz", "sample_ticks", "v_switch", "burstless_lines"):
            setattr(both, name, getattr(standard, name))
        both.quarter_cycles_a_line = 2 * both.line_ticks // both.pixel_ticks
        both.half_cycles_more_a_field = both.more_ticks_a_field // both.pixel_ticks
        both.burst_start_pixels = both.pixels(standard.burst_start_s)
        both.burst_pixels = 2 * standard.burst_cycles
        return both

    standards.Standard.timing = property(timing)
    vars(standards)["Timing"] = standards.Raster
