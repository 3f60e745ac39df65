import pytest

from helpers.panel import Client
from rasterbench.panel import Panel


@pytest.fixture(scope="module")
def running():
    with Panel(virtual=True, http=0) as panel:
        yield Client(panel.url)


@pytest.fixture
def client(running):
    running.ok("POST", "reset")
    return running
