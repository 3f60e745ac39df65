"""Plays sources into the virtual Pico, and compares its pins with what they truly sent."""

import dataclasses
from typing import NamedTuple

import numpy as np

from rasterbench.bench.circuits.feed import Input, LogicInput
from rasterbench.bench.runs.rig import Probes, Rig
from rasterbench.bench.sources import SOURCES, Signal
from rasterbench.bench.trace import Wire

# Two lines' equalising pulses, a vertical sync and an unforeseen trigger may come in one slot.
LONGEST_PAIR_CLOCKS = 5600


class Run(NamedTuple):
    signal: Signal
    wires: dict[str, Wire]
    status: dict[str, str]

    @property
    def line_s(self):
        return np.median(np.diff(self.signal.lines_s))

    def line_delays_s(self, first_field=4, end_field=None):
        """Of hdrive, from the start of this field on. There must be exactly one rise for each line."""
        lines_s, verticals_s = self.signal.lines_s[:-2], self.signal.verticals_s
        lines_s = lines_s[
            (lines_s >= verticals_s[first_field]) & (lines_s < [*verticals_s, np.inf][end_field or -1])
        ]
        rises_s = self.wires["hdrive"].rises_s
        rises_s = rises_s[abs(rises_s - np.clip(rises_s, lines_s[0], lines_s[-1])) < 0.47 * self.line_s]
        assert len(rises_s) == len(lines_s)
        return rises_s - lines_s

    def field_delays(self, first_field=4):
        """Of vtrig, in lines. There must be exactly one rise for each field."""
        verticals_s = self.signal.verticals_s[first_field:]
        rises_s = self.wires["vtrig"].rises_s
        rises_s = rises_s[abs(rises_s - np.clip(rises_s, verticals_s[0], verticals_s[-1])) < 80 * self.line_s]
        assert len(rises_s) == len(verticals_s)
        return (rises_s - verticals_s) / self.line_s


def _play(feed, duration_s, settings):
    with Rig(settings, signal=feed) as rig:
        probes, status = Probes(rig, 0, None), None
        for trace in rig.traces(duration_s):
            probes.write(trace)
            if not status and trace.end_s > duration_s - rig.pico.reply_s:
                status = rig.status()
        assert (rig.stalls, status["stalls"], status["late"]) == (0, "0", "0")
        is_paired = float(status["line_hz"]) > 16_600
        assert rig.pico.longest_interrupt_clocks <= (LONGEST_PAIR_CLOCKS if is_paired else 5005)
        return probes.capture().wires, status


def play(signal, settings=None):
    duration_s = len(signal.volts) / signal.rate_hz
    return Run(signal, *_play(Input.of(signal.volts, signal.rate_hz), duration_s, settings))


def play_wire(wire, duration_s, settings=None):
    return _play(LogicInput(wire), duration_s, settings)


def source(name, fields=8, **changes):
    return dataclasses.replace(SOURCES[name], **changes).render(fields)
