import threading
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from compactilp.ilp.back_ends import worker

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

    def solve(request, report):
        """Nothing kills this worker, so a solve that stops early must leave no replies for the next."""
        news = []
        with turn:
            final = lasting.solve(request, news.append)
        for each in news:
            report(each)
        return final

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
