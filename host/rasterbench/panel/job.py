"""Work that takes a while, in a thread of its own. It shows its progress, and may ask the user."""

import queue
import threading
import warnings
from collections.abc import Callable
from typing import Any

from rasterbench.errors import Note, RasterbenchError


class Stopped(KeyboardInterrupt):
    """Each task already undoes its work after Ctrl-C."""


class Job:
    """`tab` started it, and stops it by closing. `publish` gets all that there is to show of it."""

    def __init__(
        self, name: str, title: str, tab: str | None, publish: Callable[[dict[str, Any]], object]
    ) -> None:
        self.title, self.tab = title, tab
        self.is_running = True
        self._publish = publish
        self._shown: dict[str, Any] = {"name": name, "title": title, "running": True}
        self._answers: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        self._stopping = False
        self._thread = threading.Thread()

    def start(self, work: Callable[[], None]) -> None:
        self.show()
        self._thread = threading.Thread(target=self._run, args=[work], daemon=True)
        self._thread.start()

    def join(self) -> None:
        if self._thread.is_alive():
            self._thread.join()

    def show(self, **parts: Any) -> None:
        """Of `message`, `rows`, `fraction` and `prompt`."""
        self._shown = self._shown | parts
        self._publish(self._shown)

    def stop(self) -> None:
        self._stopping = True
        self._answers.put(None)

    def raise_if_stopped(self) -> None:
        if self._stopping and threading.current_thread() is self._thread:
            self._stopping = False
            raise Stopped

    def answer(self, text: str) -> None:
        if not (self.is_running and self._shown.get("prompt")):
            raise RasterbenchError("Nothing is waiting for an answer.")
        self._answers.put(text)

    def next_answer(self) -> str:
        if (text := self._answers.get()) is None:
            self._stopping = False
            raise Stopped
        return text

    def _run(self, work: Callable[[], None]) -> None:
        ending: dict[str, Any] = {"error": "The panel met a fault of its own. Its terminal has the cause."}
        try:
            with warnings.catch_warnings(record=True, action="always", category=Note) as caught:
                work()
            ending = {"notes": [str(each.message) for each in caught if each.category is Note]}
        except Stopped:
            ending = {"stopped": True}
        except RasterbenchError as error:
            ending = {"error": str(error)}
        finally:
            self.is_running = False
            self.show(running=False, prompt="", **ending)
