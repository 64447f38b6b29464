import threading
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from compactilp.ilp import worker

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=200,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def write(tmp_path):
    def write(content, name="input"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture(scope="session")
def _lasting_worker():
    lasting, turn = worker.Worker(), threading.Lock()

    def solve(*request):
        with turn:  # nothing kills it, so a stopped solve may still be reading its replies
            return lasting.solve(*request)

    yield SimpleNamespace(solve=solve, kill=lambda: None, close=lambda: None)
    lasting.close()


@pytest.fixture
def one_worker(_lasting_worker, monkeypatch):
    """Every solve shares one solver process, which spares loading CP-SAT each time."""
    monkeypatch.setattr(worker, "Worker", lambda: _lasting_worker)


@pytest.fixture
def workers(monkeypatch):
    started, original = [], worker.Worker.__init__

    def record(self):
        original(self)
        started.append(self._process)

    monkeypatch.setattr(worker.Worker, "__init__", record)
    return started
