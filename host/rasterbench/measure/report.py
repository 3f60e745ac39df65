"""The results: figures, their checks against a standard, and what could not be measured."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from rasterbench.standards import BARS_RGB, Limit

FORMAT_VERSION = 1

# Key: (title, unit, decimals shown).
FIGURES: dict[str, tuple[str, str, int]] = {
    "line_period_us": ("Line period", "µs", 5),
    "line_frequency_hz": ("Line frequency", "Hz", 3),
    "jitter_rms_ns": ("Jitter, RMS", "ns", 1),
    "jitter_pp_ns": ("Jitter, p-p", "ns", 1),
    "sync_width_us": ("Sync width", "µs", 3),
    "sync_fall_ns": ("Sync fall time", "ns", 0),
    "equalising_width_us": ("Equalising width", "µs", 3),
    "broad_width_us": ("Broad pulse width", "µs", 3),
    "pre_equalising_pulses": ("Equalising before", "", 0),
    "broad_pulses": ("Broad pulses", "", 0),
    "post_equalising_pulses": ("Equalising after", "", 0),
    "field_lines": ("Field length", "lines", 1),
    "field_frequency_hz": ("Field frequency", "Hz", 4),
    "vertical_sync_lines": ("Vertical sync width", "lines", 2),
    "vertical_faults": ("Vertical sync faults", "", 0),
    "mode_changes": ("Changes of mode", "", 0),
    "polarity": ("Polarity", "", 0),
    "blanking_mv": ("Blanking (DC)", "mV", 1),
    "sync_mv": ("Sync depth", "mV", 1),
    "noise_mv": ("Noise, RMS", "mV", 1),
    "subcarrier_hz": ("Subcarrier", "Hz", 1),
    "burst_mv": ("Burst, p-p", "mV", 1),
    "burst_start_us": ("Burst start", "µs", 2),
    "burst_cycles": ("Burst length", "cycles", 1),
    "burst_swing_deg": ("Burst swing", "°", 1),
    "sch_phase_deg": ("SC/H phase", "°", 1),
    "sch_spread_deg": ("SC/H spread, p-p", "°", 1),
    "bars_percent": ("Bars", "%", 0),
    "black_mv": ("Black", "mV", 1),
    "white_mv": ("White bar", "mV", 1),
} | {
    f"{colour}_{suffix}": (f"{colour.title()} {title}", unit, 1)
    for suffix, title, unit in (
        ("hue_deg", "hue", "°"),
        ("chroma_mv", "chroma, p-p", "mV"),
        ("luma_mv", "luma", "mV"),
    )
    for colour in BARS_RGB
}

# What the table shows of each stretch.
STRETCH_FIGURES = (
    *("line_period_us", "line_frequency_hz", "sync_width_us", "field_lines", "field_frequency_hz"),
    *("vertical_sync_lines", "vertical_faults", "sync_mv", "subcarrier_hz"),
)
MOST_SHOWN_STRETCHES = 16


@dataclass(frozen=True)
class Check:
    name: str
    value: float
    nominal: float
    low: float
    high: float
    uncertainty: float
    passed: bool | None
    """None where the capture is too short, slow or noisy to decide."""


@dataclass(frozen=True)
class Width:
    width_us: float
    lines: int


@dataclass(frozen=True)
class Channel:
    """Of RGB or component video. The levels are from its blanking."""

    name: str
    blanking_mv: float
    lowest_mv: float
    highest_mv: float


@dataclass(frozen=True)
class Raster:
    nearest_preset: str
    matches_preset: bool
    setting: str | None
    """As `rasterbench set` takes it."""
    assumed: list[str]
    refusal: str | None = None
    """Why there is no setting."""


@dataclass(frozen=True)
class Change:
    time_s: float
    what: str


@dataclass(frozen=True)
class Stretch:
    start_s: float
    end_s: float
    report: "Report"


@dataclass
class Report:
    standard: str | None
    """None for lines that are not a television's."""
    sample_rate_hz: float
    duration_s: float
    lines: int
    scan: Literal["interlaced", "progressive"] | None = None
    values: dict[str, float | None] = field(default_factory=lambda: dict.fromkeys(FIGURES))
    checks: dict[str, Check] = field(default_factory=dict)
    not_measured: dict[str, str] = field(default_factory=dict)
    """The reason for each value that is None."""
    notes: list[str] = field(default_factory=list)
    field_offsets_lines: list[float] | None = None
    """How late each vertical sync is, against the first."""
    breaks_s: list[float] = field(default_factory=list)
    """The first line after each splice."""
    gaps_s: list[tuple[float, float]] = field(default_factory=list)
    """The spans in which no sync was found."""
    sync_widths: list[Width] = field(default_factory=list)
    wiring: Literal["composite", "separate"] = "composite"
    sync_polarities: dict[str, str] = field(default_factory=dict)
    """Negative or positive, for those of composite, line and vertical sync that the capture has."""
    channels: list[Channel] = field(default_factory=list)
    raster: Raster | None = None
    changes: list[Change] = field(default_factory=list)
    stretches: list[Stretch] = field(default_factory=list)
    """Empty if nothing changes."""

    @property
    def failed(self) -> list[str]:
        return [name for name, check in self.checks.items() if check.passed is False]

    @property
    def verdict(self) -> Literal["pass", "fail"]:
        return "fail" if self.failed else "pass"

    def add(self, name: str, value: float, limit: Limit | None = None, uncertainty: float = 0.0) -> None:
        if not math.isfinite(value + uncertainty):
            return self.skip("the signal gives no finite value", name)
        self.values[name] = value = float(value)
        if limit:
            miss = max(limit.low - value, value - limit.high)
            undecided = uncertainty > (limit.high - limit.low) / 2 and miss <= uncertainty
            passed = None if undecided else bool(miss <= 0)
            self.checks[name] = Check(name, value, *limit, float(uncertainty), passed)

    def skip(self, reason: str, *names: str) -> None:
        """Leaves the figures out, also if they have been added."""
        for name in names:
            self.values[name] = None
            self.checks.pop(name, None)
        self.not_measured |= dict.fromkeys(names, reason)

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "format_version": FORMAT_VERSION,
            "verdict": self.verdict,
            "standard": self.standard,
            "scan": self.scan,
            "sample_rate_hz": self.sample_rate_hz,
            "duration_s": self.duration_s,
            "lines": self.lines,
            **self.values,
            "field_offsets_lines": self.field_offsets_lines,
            "breaks_s": self.breaks_s,
            "gaps_s": [list(gap) for gap in self.gaps_s],
            "sync_widths": [asdict(width) for width in self.sync_widths],
            "wiring": self.wiring,
            "sync_polarities": self.sync_polarities,
            "channels": [asdict(channel) for channel in self.channels],
            "raster": self.raster and asdict(self.raster),
            "changes": [asdict(change) for change in self.changes],
            "stretches": [
                {"start_s": each.start_s, "end_s": each.end_s, **each.report.as_dict()}
                for each in self.stretches
            ],
            "checks": [asdict(check) for check in self.checks.values()],
            "not_measured": [{"name": name, "reason": reason} for name, reason in self.not_measured.items()],
            "notes": self.notes,
        }

    def as_text(self) -> str:
        rows = [f"{self.title}: {self.duration_s * 1e3:.2f} ms at {self.sample_rate_hz / 1e6:.6g} MHz", ""]
        rows += [self._row(name, value) for name, value in self.values.items() if value is not None]
        rows += [*self._detail_rows(), ""]
        for each in self.stretches[:MOST_SHOWN_STRETCHES]:
            report = each.report
            span = f"From {each.start_s * 1e3:.3f} to {each.end_s * 1e3:.3f} ms"
            rows.append(f"{span}, {report.lines:,} lines: {report.title}")
            shown = [
                report._row(name, value)
                for name in STRETCH_FIGURES
                if (value := report.values[name]) is not None
            ]
            rows += [*(row and f"  {row}" for row in shown + report._detail_rows()), ""]
        if len(self.stretches) > MOST_SHOWN_STRETCHES:
            rows += [f"--json has {len(self.stretches) - MOST_SHOWN_STRETCHES:,} more stretches.", ""]
        for reason in dict.fromkeys(self.not_measured.values()):
            titles = [FIGURES[name][0] for name, why in self.not_measured.items() if why == reason]
            listed = "; ".join(titles[:8]) + (f"; and {len(titles) - 8} more" if len(titles) > 8 else "")
            rows.append(f"Not measured, because {reason}: {listed}.")
        rows += self.notes
        results = [check.passed for check in self.checks.values()]
        rows.append(
            f"{self.verdict.upper()}: {results.count(True)} passed, {results.count(False)} failed, "
            f"{results.count(None)} undecided."
        )
        return "\n".join(rows)

    @property
    def title(self) -> str:
        line_hz = self.values["line_frequency_hz"]
        name = self.standard.upper() if self.standard else f"{line_hz / 1e3:.3f} kHz" if line_hz else "Sync"
        return " ".join(filter(None, [name, self.scan]))

    def _detail_rows(self) -> list[str]:
        rows = [f"{f'{name} sync'.capitalize():20}{sign:>12}" for name, sign in self.sync_polarities.items()]
        rows += [
            f"Channel {each.name:12}{each.highest_mv:12.1f} mV     highest, and {each.lowest_mv:z.1f} "
            f"lowest, from blanking at {each.blanking_mv:z.1f}"
            for each in self.channels
        ]
        if raster := self.raster:
            fit = "Its sync is that of" if raster.matches_preset else "The nearest is"
            rows += ["", f"{fit} the preset {raster.nearest_preset}."]
            command = f"To make it: rasterbench set output=rgb {raster.setting}"
            rows += [raster.refusal or command, *(f"  {each}" for each in raster.assumed)]
        return rows

    def _row(self, name: str, value: float) -> str:
        title, unit, decimals = FIGURES[name]
        row = f"{title:20}{value:z12.{decimals}f} {unit:7}"
        if check := self.checks.get(name):
            limits = " to ".join(dict.fromkeys(f"{end:.{decimals}f}" for end in (check.low, check.high)))
            undecided = f"undecided, ±{check.uncertainty:.{decimals}f}"
            row += f"{limits:24}{undecided if check.passed is None else 'pass' if check.passed else 'FAIL'}"
        return row.rstrip()
