"""The moiré calculator, for the raster that the Pico is making."""

from collections.abc import Mapping
from typing import Any

from rasterbench.errors import RasterbenchError
from rasterbench.tasks import moire, moire_advice


def moire_report(settings: Mapping[str, str], form: Mapping[str, str]) -> dict[str, Any]:
    def number(key: str, default: float | None = None) -> float:
        text = form.get(key, "").strip().replace(",", ".")
        try:
            return float(text) if text or default is None else default
        except ValueError:
            raise RasterbenchError(f"The {key} is {text[:20]!a}. Give a number.") from None

    pitch_mm, height_mm = number("pitch"), number("height")
    method = "dac" if form.get("method") == "dac" else "timing"
    found = moire.forecast(
        slot_pitch_mm=pitch_mm,
        height_mm=height_mm,
        standard=settings["standard"],
        scan=settings["scan"],
        spot_pitches=number("spot", moire.DEFAULT_SPOT_PITCHES),
        distance_heights=number("distance", moire.DEFAULT_DISTANCE_HEIGHTS),
        raster=settings.get("raster", "standard"),
        dot_mm=moire.DEFAULT_DOT_SHARE * pitch_mm if form.get("kind") == "dot" else None,
    )
    return {
        "rows": list(moire_advice.rows(found, height_mm)),
        "advice": [each.strip() for each in moire_advice.advice(found, method)],
        "cure": found.cure and {**found.cure.settings, "moire.method": method},
    }
