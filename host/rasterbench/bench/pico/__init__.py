"""A virtual Pico: the shipped firmware files, running on the register-level model of the chip."""

from .pico import VirtualPico

__all__ = ["VirtualPico"]
