"""`Device` against scripted peers, which can misbehave as the firmware never does."""

import os
import socket
import threading
from contextlib import ExitStack, suppress
from types import SimpleNamespace

import pytest

from rasterbench import Device, RasterbenchError

IDENTITY = "rasterbench,pico,E66,0.1.0"
HANG_UP = None


def firmware(replies):
    def answer(line):
        if not line.isascii():
            return b"ERR not ASCII\r\n"
        return {b"*IDN?": IDENTITY.encode() + b"\r\n", **replies}.get(line, b"OK\r\n")

    return answer


@pytest.fixture
def peer():
    """Starts a peer on loopback, and gives its URL and the lines that it has heard."""

    def serve(listener, answer, heard, half_typed):
        with suppress(OSError), listener.accept()[0] as client, client.makefile("rb") as lines:
            for line in lines:
                heard.append(half_typed + line.rstrip(b"\r\n"))
                half_typed = b""
                if (reply := answer(heard[-1])) is HANG_UP:
                    return
                client.sendall(reply)

    def start(answer, half_typed=b""):
        listener = listeners.enter_context(socket.create_server(("127.0.0.1", 0)))
        heard = []
        threading.Thread(target=serve, args=(listener, answer, heard, half_typed), daemon=True).start()
        return SimpleNamespace(url=f"socket://127.0.0.1:{listener.getsockname()[1]}", heard=heard)

    with ExitStack() as listeners:
        yield start


def test_get_returns_the_settings_and_skips_events(peer):
    replies = {b"GET": b"EVENT lock\r\nOK scan=interlaced erase=1\r\n", b"GET erase": b"OK erase=1\r\n"}
    with Device(peer(firmware(replies)).url) as device:
        assert device.identity == IDENTITY
        assert device.get() == {"scan": "interlaced", "erase": "1"}
        assert device.get("erase") == {"erase": "1"}


def test_set_sends_every_type_of_value_in_one_line(peer):
    pico = peer(firmware({}))
    with Device(pico.url) as device:
        device.set({"jitter.enabled": True, "jitter.t": 2.5e-05}, erase=4, scan="progressive")
    assert pico.heard[2:] == [b"SET jitter.enabled=true jitter.t=2.5e-05 erase=4 scan=progressive"]


def test_a_colour_or_an_order_may_be_a_tuple_or_a_list(peer):
    pico = peer(firmware({}))
    with Device(pico.url) as device:
        device.set({"window.colour": (100, 7.5, 0)}, erase_order=[0, 2, 1])
        for bad in ((), (1, "2 scan=progressive")):
            with pytest.raises(RasterbenchError, match="is not a value for erase_order"):
                device.set(erase_order=bad)
    assert pico.heard[2:] == [b"SET window.colour=100,7.5,0 erase_order=0,2,1"]


def test_refusal_raises_the_firmwares_cause_and_the_next_request_works(peer):
    with Device(peer(firmware({b"SET erase=99": b"ERR erase is 1 to 16\r\n"})).url) as device:
        with pytest.raises(RasterbenchError, match=r"^erase is 1 to 16$"):
            device.set(erase=99)
        assert device.request("SET erase=2") == "OK"


@pytest.mark.parametrize("text", ["", " ", "a b=c", "a\n", "a\rSET b=c", "a\tb", "\x03", "\x7f", "é"])
def test_one_call_never_becomes_two_commands(peer, text):
    pico = peer(firmware({}))
    with Device(pico.url) as device:
        for call in (
            lambda: device.set(pattern=text),
            lambda: device.set({text: 1}),
            lambda: device.get(text),
            lambda: device.request(text.replace("a b", "a\nb")),
        ):
            with pytest.raises(RasterbenchError, match="printable ASCII"):
                call()
        device.request("MEM")
    assert pico.heard[2:] == [b"MEM"]


def test_half_typed_line_is_spoilt_and_not_run(peer):
    pico = peer(firmware({}), half_typed=b"SET erase=1")
    with Device(pico.url):
        assert pico.heard[0].startswith(b"SET erase=1")
        assert not pico.heard[0].isascii()


def test_replies_to_an_earlier_client_are_skipped(peer):
    answer = firmware({b"GET": b"OK erase=2\r\n"})
    stale = f"se=1\r\n{IDENTITY}\r\nOK erase=1\r\n".encode()
    with Device(peer(lambda line: answer(line) if line.isascii() else stale + answer(line)).url) as device:
        assert device.get() == {"erase": "2"}


def test_late_reply_is_not_taken_for_the_next_one(peer):
    answer, late = firmware({b"GET b": b"OK b=2\r\n"}), []

    def slow(line):
        if line == b"GET a":
            late.append(b"OK a=1\r\n")
            return b""
        return (late.pop() if late else b"") + answer(line)

    with Device(peer(slow).url, timeout_s=1) as device:
        with pytest.raises(RasterbenchError, match="did not answer within 1 s"):
            device.get("a")
        assert device.get("b") == {"b": "2"}


def test_silent_port_is_given_up(peer):
    with pytest.raises(RasterbenchError, match=r"No rasterbench on socket.*did not answer"):
        Device(peer(lambda line: b"").url, timeout_s=0.1)


def test_other_instrument_is_quoted(peer):
    with pytest.raises(RasterbenchError, match=r"No rasterbench.*ACME,DMM"):
        Device(peer(lambda line: b"ACME,DMM,1,2\n").url, timeout_s=1)


def test_plain_micropython_is_recognised(peer):
    def repl(line):
        return line + b"\r\nTraceback (most recent call last):\r\nSyntaxError: invalid syntax\r\n>>> "

    with pytest.raises(RasterbenchError, match="plain MicroPython"):
        Device(peer(repl).url)


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (HANG_UP, "Lost the connection"),
        (b"Traceback\r\n", "unexpected reply"),
        (b"OK\r\n", "unexpected reply"),
    ],
)
def test_broken_reply_is_reported(peer, reply, message):
    with (
        Device(peer(firmware({b"GET": reply})).url) as device,
        pytest.raises(RasterbenchError, match=message),
    ):
        device.get()


def test_port_that_cannot_open_gets_advice(tmp_path):
    with pytest.raises(RasterbenchError, match="no such port"):
        Device(str(tmp_path / "ttyACM0"))
    with pytest.raises(RasterbenchError, match="socket://HOST:NUMBER"):
        Device("socket://127.0.0.1")
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(RasterbenchError, match="nothing is listening"):
            Device(f"socket://127.0.0.1:{unused.getsockname()[1]}")


def test_serial_port_serves_one_client_at_a_time():
    near, far = os.openpty()

    def serve():
        with open(near, "rb", closefd=False) as lines:
            for _ in range(2):
                os.write(near, firmware({})(lines.readline().strip()))

    threading.Thread(target=serve, daemon=True).start()
    with Device(os.ttyname(far)) as device:
        assert device.identity == IDENTITY
        with pytest.raises(RasterbenchError, match="another program is using it"):
            Device(os.ttyname(far))
    os.close(near)
    os.close(far)


@pytest.fixture
def usb(monkeypatch):
    """Plugs in Picos with the given port names, beside another serial adapter."""

    def plug_in(*names):
        ports = [SimpleNamespace(device=name, vid=0x2E8A, pid=0x0005) for name in names]
        ports.append(SimpleNamespace(device="adapter", vid=0x0403, pid=0x6001))
        monkeypatch.setattr("serial.tools.list_ports.comports", lambda: ports)

    monkeypatch.delenv("RASTERBENCH_PORT", raising=False)
    return plug_in


def test_only_pico_on_usb_is_the_default(peer, usb):
    url = peer(firmware({})).url
    usb(url)
    with Device() as device:
        assert device.port == url


def test_environment_comes_before_usb(peer, usb, monkeypatch):
    url = peer(firmware({})).url
    usb("first")
    monkeypatch.setenv("RASTERBENCH_PORT", url)
    with Device() as device:
        assert device.port == url


@pytest.mark.parametrize(("names", "message"), [((), "No Pico"), (("one", "two"), "Several.*one, two")])
def test_none_or_several_picos_ask_for_a_port(usb, names, message):
    usb(*names)
    with pytest.raises(RasterbenchError, match=f"{message}.*--port"):
        Device()
