import gc
import zlib

import pytest
from cases import LISTINGS, PATHS, name
from hypothesis import HealthCheck, settings

from grayperm._cli import main
from grayperm._runtime import caches, costs, native

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
# The oracles keep millions of tuples, and the collector would go over them again and again.
gc.set_threshold(50_000, 50, 100)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """By a hash, since a stride could keep to one value of a parameter."""
    families = {}
    for item in items:
        if item.get_closest_marker("sampled"):
            families.setdefault(item.function, []).append(item)
    for family in families.values():
        family.sort(key=lambda item: zlib.crc32(item.name.encode()))
        for item in family[-(-len(family) // 3) :]:
            item.add_marker("slow")


@pytest.fixture(autouse=True)
def quick_refusals(request, monkeypatch):
    """Shorten the seconds that a job gets before it is refused, except where those are tested."""
    if request.path.name not in ("test_runs.py", "test_rejection.py"):
        monkeypatch.setattr(costs, "EARLY_LOOK", 3e7)
        monkeypatch.setattr(costs, "CLOSE_LOOK", 1e8)
        monkeypatch.setattr(costs, "LONGEST_WAIT_FOR_A_DRAW", 2e8)


@pytest.fixture(params=["vector", "portable"])
def both_paths(request):
    yield from on_a_path(request)


@pytest.fixture(params=PATHS)
def every_path(request):
    yield from on_a_path(request)


def on_a_path(request):
    before = native.instruction_set()
    native.use_vectors(request.param != "portable", deposit=request.param == "vector")
    if request.param == "portable":
        assert native.instruction_set() == "portable"
    elif native.instruction_set() == "portable":
        pytest.skip("this CPU has no vector path")
    yield
    native.use_vectors(before != "portable")


@pytest.fixture
def afresh():
    """Nothing is left from an earlier call."""
    caches.forget()


@pytest.fixture(params=LISTINGS, ids=name)
def case(request):
    """An `avoid` and an order, for each kernel and symmetry in turn."""
    return request.param[:2]


@pytest.fixture
def run(capfd, tmp_path, monkeypatch):
    """Runs the command line, and gives the lines of its output, or with a code of its errors."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more, code=0):
        assert main([*line.split(), *more]) == code
        output, errors = capfd.readouterr()
        return (output if code == 0 else errors).splitlines()

    return run


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    options["local_directory"] = str(tmp_path_factory.mktemp("dask"))
    # The scheduler serves HTTP even without a dashboard: keep that on loopback too.
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=2, processes=True, **options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client
