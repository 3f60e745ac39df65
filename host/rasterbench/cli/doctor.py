"""The command that checks a Pico and its board."""

import typer

from rasterbench.cli.connection import connect


def doctor(context: typer.Context) -> None:
    """Check a Pico and its board, and print a report to paste into a bug report.

    The signal breaks up and goes through every standard, so switch the monitor off first, but leave
    it plugged in as the load. The settings are
    then put back. The exit status is 0 only if all is well.

    Example: rasterbench doctor
    """
    from rasterbench.tasks.doctor import doctor as run

    with connect(context.obj) as device:
        diagnosis = run(device, lambda finding: print(finding, flush=True))
    diagnosis.raise_if_failed()
    print("All is well.")
