"""CircuitPython's settings.toml gets the firmware's one key, and keeps the user's."""

import tomllib

import pytest

from rasterbench import write_bundle


@pytest.mark.parametrize(
    ("theirs", "size"),
    [("", 2048), ("CIRCUITPY_PYSTACK_SIZE=2000\r\n", 2048), ("CIRCUITPY_PYSTACK_SIZE = 8000\n", 8000)],
)
@pytest.mark.slow
def test_the_users_keys_are_kept(theirs, size, tmp_path):
    (path := tmp_path / "settings.toml").write_text(theirs + 'SSID = "home"\n[table]\nkey = 1')
    for _ in range(2):
        write_bundle(tmp_path, "circuitpython")
        assert tomllib.loads(path.read_text()) == {
            "CIRCUITPY_PYSTACK_SIZE": size,
            "SSID": "home",
            "table": {"key": 1},
        }
