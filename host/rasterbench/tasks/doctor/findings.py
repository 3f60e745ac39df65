"""What the doctor reports."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from rasterbench.errors import RasterbenchError


class Finding(NamedTuple):
    check: str
    verdict: Literal["pass", "fail", "skip"]
    reading: str
    cause: str = ""
    """The likely cause of a failure."""

    def __str__(self) -> str:
        line = f"{self.verdict.upper()}  {self.check:16} {self.reading}"
        return f"{line}\n      Likely cause: {self.cause}" if self.cause else line


def judged(check: str, well: bool, reading: str, cause: str) -> Finding:
    return Finding(check, "pass", reading) if well else Finding(check, "fail", reading, cause)


@dataclass(frozen=True)
class Diagnosis:
    findings: tuple[Finding, ...]

    @property
    def failed(self) -> list[Finding]:
        return [each for each in self.findings if each.verdict == "fail"]

    @property
    def passed(self) -> bool:
        return not self.failed

    def raise_if_failed(self) -> None:
        if failed := self.failed:
            raise RasterbenchError(
                f"{len(failed)} of {len(self.findings)} checks failed. Start with this: {failed[0].cause}"
            )
