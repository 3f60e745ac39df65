"""How a photograph of the screen is taken: how close, and through what mask."""

from dataclasses import dataclass, replace
from typing import Self

from rasterbench.errors import RasterbenchError

from .beam import Window
from .mask import SlotMask
from .monitor import Monitor

MOST_ZOOM = 64
_MASKED_SPOT_PITCHES = 0.2  # As the moiré calculator assumes.


def number(name: str, text: float | str) -> float:
    try:
        return float(text)
    except ValueError:
        raise RasterbenchError(f"The {name} is {text!a}, which is not a number.") from None


@dataclass(frozen=True)
class Framing:
    window: Window
    mask: SlotMask | None
    spot_pitches: float | None

    @classmethod
    def of(
        cls, zoom: float | str | None = None, mask: float | str | None = None, spot: float | str | None = None
    ) -> Self:
        """`zoom` is `N` or `N@X,Y`, `mask` a slot pitch in mm, and `spot` in line pitches."""
        pitch_mm = None if mask is None else number("mask's slot pitch", mask)
        slots = None if pitch_mm is None else SlotMask(pitch_mm, min(SlotMask.bridge_mm, pitch_mm / 4))
        usual_spot = _MASKED_SPOT_PITCHES if slots else None
        framing = cls(
            _window("1" if zoom is None else str(zoom)),
            slots,
            usual_spot if spot is None else number("spot's size", spot),
        )
        framing.fitted(Monitor())  # Which refuses a spot that is out of range.
        return framing

    def fitted(self, monitor: Monitor) -> Monitor:
        spot_pitches = monitor.spot_pitches if self.spot_pitches is None else self.spot_pitches
        return replace(monitor, mask=self.mask, spot_pitches=spot_pitches)


def _window(zoom: str) -> Window:
    factor_text, has_place, place = zoom.partition("@")
    factor = number("zoom", factor_text)
    if not 1 <= factor <= MOST_ZOOM:
        raise RasterbenchError(f"The zoom is {factor:g}. Give 1 to {MOST_ZOOM}.")
    middle = [number("zoom's place", each) for each in place.split(",")] if has_place else [0.5, 0.5]
    if len(middle) != 2 or not all(0 <= each <= 1 for each in middle):
        raise RasterbenchError(
            f"Cannot zoom in on {place!a}. Give X,Y from 0,0 at the top left to 1,1, like 8@0.3,0.65."
        )
    size = 1 / factor
    left, top = (min(max(each - size / 2, 0), 1 - size) for each in middle)
    return left, top, min(left + size, 1), min(top + size, 1)
