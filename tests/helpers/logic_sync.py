"""Composite sync at logic level, at any rate, made here from H and V."""

import numpy as np

from helpers.locking import Run, play_wire
from rasterbench.bench.sources import Signal
from rasterbench.bench.trace import Wire

GATES = "and", "xnor", "serrated", "equalised"


def logic_sync(line_s, lines, sync_s, fields=8, *, gate="and", vsync_lines=3, missing=(), start_s=5e-6):
    """The edges, and the true starts of lines and fields. `lines` may be one for each field."""
    lengths = np.resize(lines, fields)
    verticals = np.round(2 * (20 + np.cumsum([0, *lengths]))).astype(int)
    halves = np.arange(verticals[-1] - 8)
    into = (halves[:, None] - np.delete(verticals, missing)).T
    is_broad = ((into >= 0) & (into < 2 * vsync_lines)).any(0)
    is_near = ((into >= -6) & (into < 2 * vsync_lines + 6)).any(0) & (gate == "equalised")
    starts_s, starts_line = start_s + halves * line_s / 2, halves % 2 == 0
    falls_s = starts_s + sync_s * (is_broad & starts_line & (gate == "xnor"))
    notch_s = sync_s * ((gate == "equalised") | (~starts_line & (gate == "serrated")))
    widths_s = np.select([is_broad, is_near, starts_line], [line_s / 2 - notch_s, sync_s / 2, sync_s], 0)
    edges_s, counts = np.unique(np.round([falls_s, starts_s + widths_s], 11), return_counts=True)
    return edges_s[counts % 2 == 1], starts_s[starts_line], start_s + verticals[:-1] * line_s / 2


def play_logic(edges_s, lines_s, verticals_s, settings=None, *, inverted=False, more_s=0):
    wires, status = play_wire(Wire(not inverted, edges_s), lines_s[-1] + more_s, settings)
    return Run(Signal(np.empty(0, np.float32), 1, lines_s, verticals_s), wires, status)


def random_logic_sync(seed):
    """Arguments for `logic_sync`, from the whole range, and often from its ends."""
    random = np.random.default_rng(seed)

    def between(least, most):
        return float(np.clip(least + (most - least) * random.uniform(-0.125, 1.125), least, most))

    line_s = 1 / between(15_000, 32_000)
    return {
        "line_s": line_s,
        "lines": round(between(200, 640)) - 0.5 * (random.random() < 0.3),
        "sync_s": between(2e-6, min(9e-6, 0.17 * line_s)),
        "gate": GATES[random.integers(4)],
        "vsync_lines": [2, 3, round(between(1, 20))][random.integers(3)],
    }
