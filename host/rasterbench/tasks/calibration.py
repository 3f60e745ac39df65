"""Finds a monitor's K, T and α by eye (JPS5946158): the user presses keys until two curves merge."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Self

from rasterbench.building import firmware_modules
from rasterbench.device import Device
from rasterbench.errors import RasterbenchError
from rasterbench.tasks.restoring import restore

REFERENCE_HZ = 30.0  # One turn of a video disc.
COARSE_STEP = 1.25
FINE_STEP = COARSE_STEP ** (1 / 5)


class Key(Enum):
    MORE = auto()
    LESS = auto()
    MUCH_MORE = auto()
    MUCH_LESS = auto()
    NEXT = auto()
    BACK = auto()
    YES = auto()
    NO = auto()
    CANCEL = auto()


_STEPS = {
    Key.MORE: FINE_STEP,
    Key.LESS: 1 / FINE_STEP,
    Key.MUCH_MORE: COARSE_STEP,
    Key.MUCH_LESS: 1 / COARSE_STEP,
}
_TOUCHED = ("source", "jitter.enabled", "jitter.k", "jitter.t", "jitter.alpha")


class Stage(Enum):
    AMPLITUDE = "amplitude"
    PHASE = "phase"
    TAIL = "tail"
    """The second phase control."""
    KEEP = "keep"
    SAVE = "save"
    DONE = "done"


PROMPTS = {
    Stage.AMPLITUDE: "1 of 3, amplitude: make the gap between the two curves least.",
    Stage.PHASE: "2 of 3, phase: make their shapes match just below the fork.",
    Stage.TAIL: "3 of 3, phase of the tail: merge them at the bottom of the screen.",
    Stage.KEEP: "Keep this result? If a gap is left, go back for another round.",
    Stage.SAVE: "Kept. Save the settings on the Pico, so that it starts with them?",
}
_CONTROLS = {Stage.AMPLITUDE: "gain_s", Stage.PHASE: "lag_s", Stage.TAIL: "t_s"}
_ORDER = list(Stage)


@dataclass(frozen=True)
class Tuning:
    """The corrector's 1/G(s) = (1 + Ts)/K(1 + αTs), in terms that can be set one at a time."""

    gain_s: float
    """|1/G| at 30 Hz."""
    lag_s: float
    """αT."""
    t_s: float

    @classmethod
    def of(cls, settings: Mapping[str, str]) -> Self:
        k, t_s, alpha = (float(settings[f"jitter.{name}"]) for name in ("k", "t", "alpha"))
        return cls(_lead(t_s, alpha * t_s) / k, alpha * t_s, t_s)

    @property
    def settings(self) -> dict[str, str]:
        """To the six digits that the firmware keeps."""
        k = _lead(self.t_s, self.lag_s) / self.gain_s
        values = {"jitter.k": k, "jitter.t": self.t_s, "jitter.alpha": self.lag_s / self.t_s}
        return {key: f"{value:.6g}" for key, value in values.items()}


def _lead(t_s: float, lag_s: float) -> float:
    omega = math.tau * REFERENCE_HZ
    return math.hypot(1, omega * t_s) / math.hypot(1, omega * lag_s)


class Wizard:
    """A calibration in progress. As a context manager, it puts the old values back unless they were kept."""

    def __init__(self, device: Device) -> None:
        self._device = device
        settings = device.get()
        if not all(key in settings for key in (*_TOUCHED, "calibration.line")):
            raise RasterbenchError(
                f"The firmware on {device.port} is too old to calibrate. Install it again."
            )
        self._old = {key: settings[key] for key in _TOUCHED}
        self.tuning = Tuning.of(settings)
        self.stage = Stage.AMPLITUDE
        self.note = ""
        """Why the last key did nothing."""
        self.kept = False
        self.saved = False

    def __enter__(self) -> Self:
        try:
            self._device.set({"source": "calibration", "jitter.enabled": True})
        except BaseException:
            restore(self._device, self._old)
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if not self.kept:
            restore(self._device, self._old)

    @property
    def outcome(self) -> str:
        if not self.kept:
            return "The calibration was not kept. The old values are back."
        pairs = " ".join(f"{key}={value}" for key, value in self.tuning.settings.items())
        lasts = "Saved on the Pico." if self.saved else "Not saved: it lasts until the Pico is unplugged."
        return f"Kept: jitter.enabled=true {pairs}\n{lasts}"

    def press(self, key: Key) -> None:
        """Returns once the key's effect is on the monitor."""
        self.note = ""
        if key is Key.CANCEL or self.stage is Stage.DONE:
            self.stage = Stage.DONE
        elif key is Key.BACK and self.stage is not Stage.SAVE:
            self.stage = _ORDER[max(_ORDER.index(self.stage) - 1, 0)]
        elif self.stage not in _CONTROLS:
            self._answer(key)
        elif key is Key.NEXT:
            self.stage = _ORDER[_ORDER.index(self.stage) + 1]
        elif key in _STEPS:
            self._step(_CONTROLS[self.stage], _STEPS[key])

    def _step(self, control: str, factor: float) -> None:
        tuning = replace(self.tuning, **{control: getattr(self.tuning, control) * factor})
        if refusal := _refusal(tuning.settings):
            self.note = f"That step is ignored: {refusal}."
        else:
            self._device.set(tuning.settings)
            self.tuning = tuning

    def _answer(self, key: Key) -> None:
        if key is Key.NO:
            self.stage = Stage.DONE
        elif key is not Key.YES:
            self.note = "Press y or n."
        elif self.stage is Stage.KEEP:
            self._device.set(source=self._old["source"])
            self.kept, self.stage = True, Stage.SAVE
        else:
            try:
                self._device.request("SAVE")
            except RasterbenchError as error:
                raise RasterbenchError(f"The new values are in use, but were not saved: {error}") from error
            self.saved, self.stage = True, Stage.DONE


def _refusal(settings: Mapping[str, str]) -> str:
    """Asks the firmware's own rules, so that an error from the device is always a real one."""
    table = firmware_modules.load("rb.control.settings")
    try:
        table.changed(table.defaults(), [f"{key}={value}" for key, value in settings.items()])
    except firmware_modules.load("rb.values").Refused as refusal:
        return str(refusal)
    return ""


def calibrate(device: Device, keys: Iterable[Key], show: Callable[[Wizard], None] = lambda _: None) -> Wizard:
    """Runs a wizard until it is done or the keys end. `show` is called before each key is taken."""
    wizard = Wizard(device)
    try:
        with wizard:
            show(wizard)
            for key in keys:
                wizard.press(key)
                if wizard.stage is Stage.DONE:
                    break
                show(wizard)
    except KeyboardInterrupt:
        wizard.close()  # The interrupt may have cut off the block's own way out.
        raise
    return wizard
