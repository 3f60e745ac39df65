"""The capture reader's options, for every command that takes recorded video."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from rasterbench.captures import CaptureFile

_RATE_HELP = "The capture's sample rate, in place of what the file says."

Rate = Annotated[float | None, typer.Option("--rate", metavar="HZ", help=_RATE_HELP)]
# For a command whose --rate is that of its output.
InputRate = Annotated[float | None, typer.Option("--input-rate", metavar="HZ", help=_RATE_HELP)]
Channel = Annotated[
    str | None,
    typer.Option(
        "--channel",
        metavar="N",
        help="The capture's channel, by name or from 1, or two as H,V. Default: the one with sync.",
    ),
]
TimeUnit = Annotated[
    str | None,
    typer.Option("--time-unit", metavar="UNIT", help="Of the capture's times: s, ms, us, ns or ps."),
]
VoltsPerUnit = Annotated[
    float | None,
    typer.Option("--volts-per-unit", metavar="V", help="Multiplies the capture's samples. Negative inverts."),
]


def open_input(
    path: Path,
    rate_hz: float | None,
    channel: str | None,
    time_unit: str | None,
    volts_per_unit: float | None,
) -> "CaptureFile":
    """A capture that is fit to play into a virtual Pico."""
    from rasterbench.captures import check_scale, check_video, has_sync, open_capture

    capture = open_capture(
        path, rate_hz=rate_hz, channel=channel, time_unit=time_unit, volts_per_unit=volts_per_unit
    )
    check_video(capture)
    check_scale(capture)
    if not has_sync(capture):
        print(f"Warning: {path} has no video sync, so the output will run free.", file=sys.stderr)
    return capture
