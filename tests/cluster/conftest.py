import json
import subprocess
import sys
import time

import pytest

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

WITHOUT_GLR = "import sys; sys.modules['glr'] = None"

# Notes each model that the worker loads, and can have it killed as it starts a task.
WATCHED = """
import itertools, os, signal
from glr.cluster import tasks

# Dask may run this twice.
load_model, run_task = vars(tasks).setdefault("real", (tasks.load_model, tasks.run_task))
started = itertools.count(1)

def load(path):
    with open("loads", "a") as file:
        file.write("x")
    return load_model(path)

def run(*arguments):
    if next(started) == {fatal}:
        os.kill(os.getpid(), signal.SIGKILL)
    return run_task(*arguments)

tasks.load_model, tasks.run_task = load, run
"""


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


class Cluster:
    """A scheduler that cannot import glr, and workers that each have a folder of their own."""

    wait_until = staticmethod(wait_until)

    def __init__(self, folder):
        from distributed import Client

        self.folder, self.processes = folder, []
        file = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", WITHOUT_GLR, "--port=0", "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        self.client = Client(self.address, set_as_default=False)

    def add_worker(self, fatal=None, threads=1):
        """Start a worker that dies at its `fatal` task, and wait for it to join."""
        name = f"worker-{len(self.processes)}"
        options = self.address, "--no-nanny", f"--nthreads={threads}", f"--name={name}"
        worker = self._start("worker", WATCHED.format(fatal=fatal), *options, "--memory-limit=0")
        wait_until(lambda: worker.poll() or name in self.ask(lambda scheduler: scheduler.aliases))
        return worker

    def ask(self, question):
        return self.client.run_on_scheduler(lambda dask_scheduler: question(dask_scheduler))

    def close(self):
        self.client.close()
        for process in self.processes:
            process.kill()
            process.wait()

    def _start(self, kind, preload, *options):
        home = self.folder / str(len(self.processes))
        home.mkdir()
        (home / "preload.py").write_text(preload)
        command = [sys.executable, "-m", f"distributed.cli.dask_{kind}", *LOOPBACK, *options]
        with open(home / "log", "wb") as log:
            process = subprocess.Popen([*command, "--preload=preload.py"], cwd=home, stderr=log)
        process.home = home
        self.processes.append(process)
        return process


def _cluster(tmp_path_factory):
    pytest.importorskip("distributed")
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    yield cluster
    cluster.close()


@pytest.fixture
def empty_cluster(tmp_path_factory):
    """One to break."""
    yield from _cluster(tmp_path_factory)


@pytest.fixture(scope="session")
def cluster(tmp_path_factory):
    """One with a worker of two threads."""
    for cluster in _cluster(tmp_path_factory):
        cluster.add_worker(threads=2)
        yield cluster


@pytest.fixture
def g2(request):
    """The start of a command line for Watson's G2."""
    model = request.config.rootpath / "tests" / "fixtures" / "g2-v1.glr"
    return "-m", model, "--input", "tagged", "--scorer", "inui"


@pytest.fixture
def tagged():
    """Sixty different lines for G2. Some are blank, and some get warnings."""
    forms = (
        "he{}/Pro gives/V it/Pro to/P her/Pro",
        "it{}/Pro gives/V it/Pro",
        "to{}/P",
        "x{}/P y",
        "",
    )
    return "".join(forms[number % 5].format(number) + "\n" for number in range(60))


@pytest.fixture
def joined():
    """What `cat FOLDER/*` prints."""
    return lambda folder: b"".join(path.read_bytes() for path in sorted(folder.glob("[0-9]*")))
