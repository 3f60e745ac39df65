"""The command that measures recorded video."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from rasterbench.cli.capture_options import Channel, Rate, TimeUnit, VoltsPerUnit
from rasterbench.extras import require_sim
from rasterbench.files import check_distinct

FAILED_CHECK_STATUS = 3  # 1 is an error, and 2 a bad command line.


def measure(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A capture of video or sync.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, not a table.")] = False,
    standard: Annotated[
        str | None, typer.Option(metavar="NAME", help="Such as ntsc, pal or pal-m. Default: recognised.")
    ] = None,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with status 3 if a check fails.")] = False,
    plots: Annotated[
        Path | None, typer.Option(metavar="OUT.png", help="Save a waveform monitor and a vectorscope.")
    ] = None,
    picture: Annotated[Path | None, typer.Option(metavar="OUT.png", help="Save the decoded picture.")] = None,
    rate: Rate = None,
    channel: Channel = None,
    time_unit: TimeUnit = None,
    volts_per_unit: VoltsPerUnit = None,
) -> None:
    """Measure recorded video or sync. Check it against its standard, or get its modeline.

    Example: rasterbench measure scope.csv --plots scope.png
    """
    require_sim("measure")
    from rasterbench.building.settings_table import usual_value
    from rasterbench.captures import open_capture
    from rasterbench.measure import measure_file
    from rasterbench.pictures.saving import picture_format, plot_format

    check_distinct(file, plots, picture)
    # A wrong name is refused before the long work.
    plot_format(plots or "")
    picture_format(picture or "")
    capture = open_capture(
        file, rate_hz=rate, channel=channel, time_unit=time_unit, volts_per_unit=volts_per_unit
    )
    result = measure_file(capture, standard=standard and usual_value("standard", standard))
    report = result.report
    text = json.dumps(report.as_dict(), indent=2, allow_nan=False) if as_json else report.as_text()
    encoding = sys.stdout.encoding or "utf-8"  # A console's code page may lack µ or °.
    print(text.encode(encoding, "replace").decode(encoding), flush=True)
    for path, save in ((plots, result.save_plots), (picture, result.save_picture)):
        if path:
            save(path)
            print(f"Wrote {path}", file=sys.stderr)
    if strict and report.failed:
        print(f"Failed: {', '.join(report.failed)}", file=sys.stderr)
        raise typer.Exit(FAILED_CHECK_STATUS)
