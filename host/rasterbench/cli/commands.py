"""The table of commands. Each command imports what it needs when it runs, which keeps start-up quick."""

from typing import Annotated

import typer

from rasterbench.cli import (
    bench,
    calibrate,
    doctor,
    draw,
    expose,
    install,
    jitter,
    log,
    measure,
    moire,
    panel,
    patch,
    patterns,
    profile,
    rasters,
    screen,
    settings,
    source,
    trim,
    virtual,
)
from rasterbench.cli.parsing import App, ListsSettings, TakesText

app = App()
app.command("panel")(panel.panel)
app.command("get", cls=ListsSettings)(settings.get)
app.command("set", cls=ListsSettings)(settings.set_)
app.command("patterns")(patterns.patterns)
app.command("rasters")(rasters.rasters)
app.command("save")(settings.save)
app.command("reset")(settings.reset)
app.add_typer(profile.app, name="profile")
app.command("log")(log.log)
app.command("moire")(moire.moire)
app.command("status")(settings.status)
app.command("doctor")(doctor.doctor)
app.command("trim")(trim.trim)
app.command("jitter")(jitter.jitter)
app.command("calibrate")(calibrate.calibrate)
app.command("expose")(expose.expose)
app.command("patch", cls=TakesText)(patch.patch)
app.command("text", cls=TakesText)(draw.text)
app.command("image")(draw.image)
app.command("list")(install.list_)
app.command("flash")(install.flash)
app.command("uf2")(install.uf2)
app.command("bundle")(install.bundle)
app.command("virtual")(virtual.virtual)
app.command("screen")(screen.screen)
app.command("press")(screen.press)
app.command("simulate")(bench.simulate)
app.command("measure")(measure.measure)
app.command("source")(source.source)
app.command("demo", epilog="Example: rasterbench demo --out results")(bench.demo)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"rasterbench {version('rasterbench')}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    port: Annotated[
        str | None,
        typer.Option(
            "--port",
            metavar="PORT",
            help="A serial port or any pyserial URL. Default: RASTERBENCH_PORT, or the only Pico on USB.",
        ),
    ] = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """A video test generator and sync processor on a Raspberry Pi Pico."""
    context.obj = port
