"""Clean presses of a virtual Pico's switches."""

import numpy as np

from rasterbench.board import load_board


def press(pico, names):
    for name in names.split():
        pico.chip.drive(load_board().pins.switches[name], pico.chip.time_s + np.array([1e-3, 0.06]), (0, 1))
        pico.run(0.16)
