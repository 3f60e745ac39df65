# Only where NO_LOCK is empty.

from collections.abc import Callable

class Interrupt:
    def start(self, handler: Callable[[object], object] | str, state: int) -> None:
        """The build replaces the handler by the path of its machine code, which goes in the pool."""

    def stop(self) -> None: ...
