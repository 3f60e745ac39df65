"""Reads a virtual Pico's answer to one line of the serial protocol."""

import re

from rasterbench.device.link import has_no_reply
from rasterbench.errors import RasterbenchError


def replies_due(requests: bytes) -> int:
    """How many of these lines get an answer. The last one counts only once it has ended."""
    *lines, _ = re.split(rb"[\r\n]", requests)
    return sum(1 for line in lines if line.strip() and not has_no_reply(line.decode("latin-1")))


def reply_to(line: str, sent: bytes) -> str:
    """An `ERR` raises, with its cause. The reply to `*RST` or `*CLS` is empty."""
    reply = sent.decode(errors="replace").rstrip("\r\n")
    if reply.startswith("ERR "):
        raise RasterbenchError(reply.removeprefix("ERR "))
    if not (reply or has_no_reply(line)) or "\n" in reply:
        raise RasterbenchError(f"The firmware did not answer {line!r} with one line. It sent:\n{reply}")
    return reply
