import pytest

from tests.feeds.mock_publishers import publishers


@pytest.fixture
def mock(monkeypatch):
    with publishers(monkeypatch) as server:
        yield server
