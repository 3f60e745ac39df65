"""A waveform monitor and vectorscope for recorded video. It sees only volts.
See docs/reference/measure-report.md.

Imports `captures`, `building` for the presets, and the monitor of `bench` for its picture.
"""

from .analysis import Measurement, measure_file, measure_volts
from .report import Check, Report

__all__ = ["Check", "Measurement", "Report", "measure_file", "measure_volts"]
