"""What `output` and `guns` rule out. It is loaded only when they, or the rate, are not at their defaults."""

from rb import TYPE_CHECKING, lazy
from rb.picture import patterns
from rb.values import Refused

if TYPE_CHECKING:
    from rb.values import Settings

# A key, its value, why only composite has it, and a value that works.
_COMPOSITE_ONLY = (
    ("source", "calibration", "it sets up the corrector for an outside composite source", "internal"),
    ("chroma", "six-phase", "it is a way to modulate the subcarrier", "exact"),
    ("pattern", "modulated-steps", "its treads carry the subcarrier", "steps5"),
    ("pattern", "multiburst-wide", "it takes six samples a subcarrier cycle", "multiburst"),
)


def _ignores_subcarrier(name: str) -> bool:
    return any(name in names for group, names in patterns.GROUPS if group in ("response", "motion"))


def _check_outside_source(settings: "Settings") -> None:
    if settings["output"] != "rgb":
        raise Refused(
            "source=external cannot go with output=ypbpr, as the outside picture passes through the "
            "composite board: set source=internal, or output=rgb for sync alone"
        )
    if settings["raster"] != "standard" or settings["rate_offset"]:
        raster = lazy.load("rb.timing.plan").raster_of(settings)
        khz = raster.tick_hz / raster.line_ticks / 1000
        if not 14.9 < khz < 32.3:
            raise Refused("source=external runs at 15 to 32 kHz, and this raster has %.1f: set another" % khz)
        if khz > 16.55 and settings["jitter.enabled"]:
            raise Refused(
                "jitter correction is for 15 to 16.5 kHz, and this raster has %.1f: set jitter.enabled=false"
                % khz
            )


def check(settings: "Settings") -> None:
    output, guns, name = settings["output"], settings["guns"], settings["pattern"]
    if output != "composite":
        if settings["source"] == "external":
            _check_outside_source(settings)
        for key, value, why, instead in _COMPOSITE_ONLY:
            if settings[key] == value:
                raise Refused(
                    "%s=%s cannot go with output=%s, as %s: set %s=%s"
                    % (key, value, output, why, key, instead)
                )
    elif settings["raster"] != "standard" or settings["rate_offset"]:
        key, instead = ("rate_offset", "0") if settings["raster"] == "standard" else ("raster", "standard")
        raise Refused(
            "output=composite takes no other %s, as its subcarrier sets the line rate: "
            "set output=rgb or ypbpr, or %s=%s" % (key, key, instead)
        )
    elif settings["source"] == "internal" and guns != "all":
        if name == "modulated-steps":
            why = "its chroma is a test signal and no colour"
        elif guns != "blue-only" and _ignores_subcarrier(name):
            why = "in composite it can only be grey"
        else:
            return
        raise Refused("pattern=%s cannot go with guns=%s, as %s: set guns=all" % (name, guns, why))
