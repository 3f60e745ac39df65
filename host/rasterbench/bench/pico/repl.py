"""What MicroPython does once main.py has ended."""

from .usb import UsbSerial

PROMPT = ">>> "
_CTRL_D = 4


def prompt_until_reset(usb: UsbSerial) -> None:
    """Echoes like the REPL, but runs nothing: the port is open to every program on the host."""
    usb.write(f"MicroPython (virtual); Ctrl-D starts the firmware again.\n{PROMPT}")
    line = ""
    while True:
        try:
            byte = usb.read_byte()
        except KeyboardInterrupt:
            line = ""
            usb.write(f"\n{PROMPT}")
            continue
        if byte == _CTRL_D and not line:
            usb.write("\nMPY: soft reboot\n")
            return
        if byte == ord("\r"):
            usb.write(f"\nThe virtual Pico runs no typed Python.\n{PROMPT}" if line else f"\n{PROMPT}")
            line = ""
        elif ord(" ") <= byte <= ord("~"):
            line += chr(byte)
            usb.write(chr(byte))
