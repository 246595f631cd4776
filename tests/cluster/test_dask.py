"""A real scheduler and real workers, on loopback.

Each test covers much, since every process takes a second or two to start.
"""

import os
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from subprocess import PIPE

import pytest

import glr
from eval import english
from glr._util.files import shipped
from glr.cli import store
from glr.cluster import mapper_for
from glr.training import counting
from glr.training.bootstrap import corpus

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")

TREEBANK = shipped("grammars/english.mrg")


@pytest.fixture
def impatient():
    dask = pytest.importorskip("dask")
    return lambda: dask.config.set({"distributed.comm.timeouts.connect": "1s"})


def test_output_and_warnings_are_those_of_a_local_run(run, cluster, g2, tagged, write, monkeypatch):
    # The workers are in other folders, so they cannot open these relative paths.
    monkeypatch.chdir(write("in.txt", tagged).parent)
    write("spec.yaml", shipped("grammars/rasp.yaml").read_bytes())
    write("g.fcfg", shipped("grammars/agreement.fcfg").read_bytes())
    for command in (
        ("relations", *g2, "--scheme", "spec.yaml", "--output", "csv"),
        ("parse", "-m", "g.fcfg", "--output", "json"),
    ):
        local = run(*command, "in.txt")
        remote = run(*command, "in.txt", "--scheduler", cluster.address, "--shard-size", 200)
        assert (remote.exit_code, remote.stdout) == (0, local.stdout)
        assert "Warning: in.txt:58: " in remote.stderr
        assert sorted(remote.stderr.splitlines()) == sorted(local.stderr.splitlines())
    bad = run("parse", *g2, "--scheduler", cluster.address, stdin=tagged + "a/X:-1.0\n")
    assert bad.stderr.splitlines()[-1].startswith("Error: <stdin>:61: the tags of 'a'")


def test_models_are_those_of_a_local_run(run, cluster, write, tmp_path, monkeypatch):
    def made(name, *command):
        results = []
        for more in (), ("--scheduler", cluster.address):
            result = run(*command, *more, "-o", tmp_path / name)
            assert result.exit_code == 0, result.stderr
            results.append((result.stderr, (tmp_path / name).read_bytes()))
        assert results[0] == results[1]
        return results[0][0]

    monkeypatch.setattr(counting, "SHARD_SIZE", 1500)
    monkeypatch.setattr(counting, "_MOST_LOOSE_SHARDS", 2)
    monkeypatch.setattr(corpus, "BATCH_CHARACTERS", 1500)
    trees = write("trees.mrg", TREEBANK.read_text() + "(S (NP a b))\n")
    model = tmp_path / "built"
    said = made("built", "build", trees, "--counts-only", "--skip-bad", "--min-count", 2)
    assert said.count("has no tag of its own") == said.count("are not trained on") == 1
    made("trees", "train", model, TREEBANK, "--adapt", "--weight", 0.3)
    made("rank", "train", model, TREEBANK, "--unlabelled", "-k", 5, "--start", "unambiguous")
    loads = cluster.processes[1].home / "loads"
    before = len(loads.read_text())
    said = made("em", "train", model, TREEBANK, "--unlabelled", "--method=em", "--passes", 2)
    assert "Pass 2" in said
    assert len(loads.read_text()) == before + 1


@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_a_stopped_client_resumes(run, cluster, g2, tagged, tmp_path, joined, how):
    out = tmp_path / "out"
    command = "parse", *g2, "--scheduler", cluster.address, "--shards", out, "--shard-size=30"
    with subprocess.Popen(
        [sys.executable, "-m", "glr", *command],
        stdin=PIPE,
        stderr=PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as client:
        # The open pipe keeps the job from finishing.
        client.stdin.write(tagged.encode())
        client.stdin.flush()
        cluster.wait_until(lambda: joined(out))
        client.send_signal(getattr(signal, how))
        said = client.stderr.read().decode()
    assert said.endswith("run the same command to resume.\n") == (how == "SIGINT")
    assert "Traceback" not in said, said
    cluster.wait_until(
        lambda: cluster.ask(lambda x: "glr" not in str([*x.tasks, *x.worker_plugins]))
    )
    assert not (out / ".complete").exists()
    assert run(*command, stdin=tagged).stderr.startswith("Resuming: ")
    assert joined(out) == run("parse", *g2, stdin=tagged).stdout_bytes


def test_another_version_on_a_worker(run, cluster, g2, tagged, monkeypatch):
    theirs = glr.__version__
    monkeypatch.setattr(glr, "__version__", "99")
    result = run("parse", *g2, "--scheduler", cluster.address, stdin=tagged)
    assert result.stderr.endswith(f"has glr {theirs}: install glr-nlp 99 on every worker\n")


def test_a_cluster_that_falls_apart(run, empty_cluster, g2, tagged, tmp_path, joined, impatient):
    cluster, out = empty_cluster, tmp_path / "out"
    command = "parse", *g2, "--scheduler", cluster.address, "--shard-size", 50
    local = run("parse", *g2, stdin=tagged)

    with impatient():
        said = run(*command, stdin=tagged).stderr.splitlines()
    assert said == [
        f"Warning: {cluster.address}: no workers: waiting up to 1 s for one",
        f"Error: the scheduler has no workers: start some with: dask worker {cluster.address}",
    ]

    cluster.ask(lambda scheduler: setattr(scheduler, "allowed_failures", 0))
    cluster.add_worker(fatal=1)
    said = run(*command, stdin=tagged).stderr
    assert "Error: <stdin>:1: workers keep dying on the shard that starts here" in said
    cluster.ask(lambda scheduler: setattr(scheduler, "allowed_failures", 3))

    # One worker is killed in mid-run, and another joins only then.
    mortal = cluster.add_worker(fatal=4)
    with ThreadPoolExecutor() as pool:
        heir = pool.submit(lambda: mortal.wait(120) and cluster.add_worker())
        result = run(*command, "--shards", out, stdin=tagged)
    assert (result.exit_code, mortal.returncode) == (0, -signal.SIGKILL)
    assert joined(out) == local.stdout_bytes
    warned = [line for line in result.stderr.splitlines() if "<stdin>" in line]
    assert sorted(warned) == sorted(local.stderr.splitlines())
    assert [(x.home / "loads").read_text() for x in (mortal, heir.result())] == ["x", "x"]

    # The scheduler is killed while a task waits.
    heir.result().kill()

    def kill_scheduler():
        cluster.wait_until(lambda: cluster.ask(lambda scheduler: len(scheduler.tasks)))
        cluster.client.close()
        cluster.scheduler.kill()

    cluster.wait_until(lambda: cluster.ask(lambda x: not x.tasks and not x.workers))
    with ThreadPoolExecutor() as pool, impatient():
        pool.submit(kill_scheduler)
        said = run(*command, stdin=tagged).stderr
    assert said.endswith(f"Error: lost the connection to the cluster at {cluster.address}\n")


def test_each_command_outlives_a_worker(run, empty_cluster, write, tmp_path, monkeypatch):
    """One worker dies at its second task of each job. Nothing is lost, and nothing comes twice."""
    fixtures, cluster = Path(__file__).parents[1] / "fixtures", empty_cluster
    text = write("in.txt", "".join(f"The owl saw {n} men in the park.\n\n" for n in range(12)))
    model = "-m", fixtures / "crf-v2.glr"
    remote = "--scheduler", cluster.address

    def despite_a_death(*command):
        mortal = cluster.add_worker(fatal=2)
        result = run(*command, *remote)
        assert (result.exit_code, mortal.wait(60)) == (0, -signal.SIGKILL), result.stderr
        return result.stdout

    cluster.add_worker()
    for command in (
        ("search", "NP < NN", *model),
        ("facts", *model, "--output", "csv"),
        ("meanings", "-m", fixtures / "requests-v2.glr", "--output", "json"),
        ("relations", *model, "--cascade", fixtures / "crf-v2.glr", "--output", "conllu"),
    ):
        local = run(*command, text, "--jobs", 2).stdout
        assert local.count("\n") >= 12
        assert despite_a_death(*command, text, "--shard-size", 20) == local
    monkeypatch.setattr(store, "_SHARD_SIZE", 20)
    despite_a_death("store", *model, text, "-o", tmp_path / "remote.db")
    run("store", *model, text, "-o", tmp_path / "local.db", "--jobs", 2)
    found, wanted = (run("search", "NP", tmp_path / x).stdout for x in ("remote.db", "local.db"))
    assert found == wanted != ""


def test_labelling_for_distillation_outlives_a_worker(empty_cluster, monkeypatch):
    monkeypatch.setattr(english, "_LABELLED_AT_ONCE", 2)
    teacher = glr.load(Path(__file__).parents[1] / "fixtures" / "crf-v2.glr")
    sentences = [tree.leaves() for tree in glr.read_trees(TREEBANK)[:24]]
    empty_cluster.add_worker()
    mortal = empty_cluster.add_worker(fatal=2)
    with mapper_for(empty_cluster.address) as mapper:
        remote = list(english.labelled(teacher, sentences, mapper=mapper))
    assert mortal.wait(60) == -signal.SIGKILL
    local = list(english.labelled(teacher, sentences, jobs=2))
    assert len(local) > 20
    assert [(x.weights.tolist(), y) for x, y in remote] == [
        (x.weights.tolist(), y) for x, y in local
    ]
    teacher.train([forest for forest, _ in remote], "inui")


def test_an_unreachable_scheduler(run, g2, impatient):
    with socket.socket() as unheard, impatient():
        unheard.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unheard.getsockname()[1]}"
        said = run("parse", *g2, "--scheduler", address).stderr
    assert said.startswith(f"Error: no Dask scheduler answered at {address} in 1 s")
    assert said.count("\n") == 1
    assert "is no address such as" in run("parse", *g2, "--scheduler", "x://127.0.0.1").stderr
