"""A waveform monitor and vectorscope for recorded video. It sees only volts. See docs/measure.md."""

from .analysis import Measurement, measure_file, measure_volts
from .report import Check, Report

__all__ = ["Check", "Measurement", "Report", "measure_file", "measure_volts"]
