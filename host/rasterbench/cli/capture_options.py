"""The capture reader's options, for every command that takes recorded video."""

from typing import Annotated

import typer

_RATE_HELP = "The capture's sample rate, in place of what the file says."

Rate = Annotated[float | None, typer.Option("--rate", metavar="HZ", help=_RATE_HELP)]
# For a command whose --rate is that of its output.
InputRate = Annotated[float | None, typer.Option("--input-rate", metavar="HZ", help=_RATE_HELP)]
Channel = Annotated[
    str | None,
    typer.Option(
        "--channel", metavar="N", help="The capture's channel, by name or from 1. Default: the one with sync."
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
