"""The virtual bench: a Pico, its board and a monitor. Needs the `sim` extra."""
