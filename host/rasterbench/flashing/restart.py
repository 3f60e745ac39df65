"""Finds the firmware after a reset of the chip, which takes the USB port away."""

import time

from rasterbench.device import discovery
from rasterbench.device.transport import State

RESTART_TIMEOUT_S = 15.0
_POLL_S = 0.25


def await_firmware(other_ports: set[str], timeout_s: float, *old_ports: str) -> discovery.Found | None:
    """The port may come back under an old name or a new one. `other_ports` are other Picos'."""
    deadline_s = time.monotonic() + timeout_s
    while time.monotonic() < deadline_s:
        time.sleep(_POLL_S)
        for port in sorted(set(discovery.usb_ports()) - other_ports | set(old_ports)):
            if (found := discovery.probe(port)).state is State.RASTERBENCH:
                return found
    return None
