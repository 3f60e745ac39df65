"""The computer's end of the emulated USB serial port."""

from typing import Any

from rp2040py.usb.cdc import USBCDC

_ATTACH_DEBOUNCE_NS = 100e6  # USB 2.0, 7.1.7.3: from the pull-up to the bus reset
_RESET_RECOVERY_NS = 10e6  # USB 2.0, 7.1.7.5: from a bus reset to the first SETUP
# 9.2.6.4 gives a device this long to answer. A computer waits longer, and then resets the bus again.
_FIRST_ANSWER_NS = 500e6
_PACKET_US = 50  # 64 bytes and their token, at 12 Mbit/s


class UsbHost:
    def __init__(self, emulator: Any) -> None:
        self.unsent, self.received = bytearray(), bytearray()
        self._controller = controller = emulator.usb_ctrl
        self._cdc = USBCDC(controller)
        self._cdc.on_serial_data = self.received.extend
        self._room = 0
        attached = emulator.clock.create_alarm(controller.on_usb_enabled)
        controller.on_usb_enabled = lambda: attached.schedule(_ATTACH_DEBOUNCE_NS)
        self._send_first_setup = controller.on_reset_received
        self._patience = emulator.clock.create_alarm(controller.reset_device)
        recovered = emulator.clock.create_alarm(self._enumerate)
        controller.on_reset_received = lambda: recovered.schedule(_RESET_RECOVERY_NS)
        self._take, controller.on_endpoint_write = controller.on_endpoint_write, self._on_write
        self._control_read, controller.on_endpoint_read = controller.on_endpoint_read, self._on_read

    @property
    def connected(self) -> bool:
        return bool(self._cdc.dtr)

    def write(self, data: bytes) -> None:
        self.unsent += data
        self._send()

    def _enumerate(self) -> None:
        self._patience.schedule(_FIRST_ANSWER_NS)
        self._send_first_setup()

    def _on_write(self, endpoint: int, data: bytes) -> None:
        self._patience.cancel()
        self._take(endpoint, data)

    def _on_read(self, endpoint: int, size: int) -> None:
        """rp2040py would answer with empty packets, and a computer sends none."""
        if endpoint == self._cdc._out_endpoint:
            self._room = size
            self._send()
        else:
            self._control_read(endpoint, size)

    def _send(self) -> None:
        if self._room and self.unsent and self._cdc._out_endpoint > 0:
            packet, self.unsent[: self._room], self._room = self.unsent[: self._room], b"", 0
            self._controller.endpoint_read_done(self._cdc._out_endpoint, packet, _PACKET_US)
