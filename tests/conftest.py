import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def no_network(monkeypatch, tmp_path_factory):
    """No test reaches the internet or the user's own cache."""
    monkeypatch.setenv("COSIM_OFFLINE", "1")
    monkeypatch.setenv("COSIM_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
    monkeypatch.delenv("COSIM_WEATHER_MIRROR", raising=False)
