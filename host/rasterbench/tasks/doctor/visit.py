"""Runs the checks in turn, and puts the settings back on every way out."""

from collections.abc import Callable, Iterator

from rasterbench.device import Device, Refused
from rasterbench.errors import RasterbenchError
from rasterbench.tasks.doctor.checks import CHECKS
from rasterbench.tasks.doctor.findings import Diagnosis, Finding
from rasterbench.tasks.restoring import restore

_OWN_FAULT = "a fault of its own"  # In rb/control/protocol.py.


def doctor(device: Device, report: Callable[[Finding], object] = lambda _: None) -> Diagnosis:
    """Checks the device, and gives `report` each finding as it is made. The signal changes meanwhile."""
    try:
        device.request("PROBE SYSTEM")
    except Refused as refusal:
        if "unknown command" not in str(refusal):
            raise
        raise RasterbenchError(
            f"This firmware ({device.identity}) cannot check itself. Update it with `rasterbench flash`."
        ) from None
    # An abandoned upload holds memory, which the heap's check would miss.
    device.request("UPLOAD CANCEL")
    before = device.get()
    findings = []
    try:
        try:
            for finding in _findings(device):
                findings.append(finding)
                report(finding)
        finally:
            restore(device, before)
    except KeyboardInterrupt:
        restore(device, before)  # The interrupt may have cut off the first call.
        raise
    return Diagnosis(tuple(findings))


def _findings(device: Device) -> Iterator[Finding]:
    for name, check in CHECKS.items():
        try:
            yield from check(device)
        except Refused as refusal:
            cause = "the firmware does not match this tool, or lacks memory. Run `rasterbench flash`."
            if _OWN_FAULT in str(refusal):
                cause = "the firmware met an error that it did not foresee. Report it with this output."
            yield Finding(name, "fail", f"refused: {refusal}", cause)
        except RasterbenchError as error:
            cause = "the Pico crashed or lost power. Look for a short, and try another cable or Pico."
            yield Finding(name, "fail", str(error), cause)
            return
