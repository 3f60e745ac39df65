"""Puts back the settings that a task has changed, whatever interrupts it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from rasterbench.device import Device
from rasterbench.errors import RasterbenchError

_ATTEMPTS = 3


@contextmanager
def restoring(device: Device, *keys: str) -> Iterator[None]:
    """However the block ends, these settings are then as they were. With no keys, all are."""
    before = device.get(*keys)
    try:
        try:
            yield
        finally:
            restore(device, before)
    except KeyboardInterrupt:
        restore(device, before)  # The interrupt may have cut off the first call.
        raise


def restore(device: Device, before: Mapping[str, str]) -> None:
    """An interrupt is held until the settings are back.

    One may still land just before this starts, as a hang-up's does while its read error unwinds. So a
    caller that is interrupted calls this once more.
    """
    interrupt, failures = None, 0
    while True:
        try:
            now = device.get()
            device.set({key: value for key, value in before.items() if value != now.get(key)})
            break
        except KeyboardInterrupt as again:
            interrupt = again
        except RasterbenchError as error:
            # The Pico may still be busy with a request that was cut short.
            failures += 1
            if failures == _ATTEMPTS:
                pairs = " ".join(f"{key}={value}" for key, value in before.items())
                raise RasterbenchError(
                    f"The settings are not restored: {error}\nThe saved ones are untouched. "
                    f"To go back, run: rasterbench set {pairs}"
                ) from error
    if interrupt:
        raise interrupt
