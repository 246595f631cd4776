import json
import signal
import subprocess
import sys
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from glr.explorer.server import MAX_REQUEST_BYTES
from glr.search.driver import Limits

JSON = {"Content-Type": "application/json"}
OWLS = {"sentence": "owls hunt mice"}


def request(url, path, body=None, headers=JSON):
    """The status, the headers and the body."""
    connection = HTTPConnection(urlsplit(url).netloc, timeout=30)
    data = json.dumps(body) if isinstance(body, dict) else body
    connection.request("GET" if body is None else "POST", path, data, headers)
    with connection.getresponse() as response:
        return response.status, response.headers, response.read()


@pytest.fixture
def url(serve, toy):
    return serve(toy).url


def test_the_page_is_served_on_loopback_under_a_strict_policy(serve, toy):
    server = serve(toy)
    status, headers, body = request(server.url, "/")
    assert server.socket.getsockname()[0] == "127.0.0.1"
    assert status == 200 and b"<title>glr explore" in body
    policy = headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "unsafe" not in policy


@pytest.mark.parametrize(
    "header",
    [
        {"Host": "other.invalid"},
        {"Host": "localhost:1"},
        {"Origin": "http://other.invalid"},
        {"Origin": "null"},
    ],
)
def test_other_hosts_and_origins_are_refused(url, header):
    assert request(url, "/", headers=header)[0] == 403
    assert request(url, "/api/trees", OWLS, JSON | header)[0] == 403


def test_localhost_is_its_own_origin(url):
    host = f"localhost:{urlsplit(url).port}"
    own = {"Host": host, "Origin": f"http://{host}"}
    assert request(url, "/api/trees", OWLS, JSON | own)[0] == 200


@pytest.mark.parametrize("path", ["/../server.py", "/%2e%2e/server.py", "/page/", "/api/save"])
def test_no_other_file_is_served(url, path):
    assert request(url, path)[0] == 404


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Content-Length": str(MAX_REQUEST_BYTES + 1)}, 413),
        ({"Content-Length": "9" * 5000}, 413),
        ({"Content-Length": "-1"}, 411),
        ({"Content-Type": "text/plain"}, 415),
    ],
)
def test_only_json_of_a_modest_size_is_read(url, headers, status):
    assert request(url, "/api/trees", b"", JSON | headers)[0] == status


def test_bad_requests_get_messages_and_the_server_goes_on(url):
    faults = [
        {"sentence": " "},
        {"sentence": 3},
        {"sentence": "a " * 20_000},
        {"k": True},
        {"k": 10**9},
        {"input": "slf"},
        {"scorer": "nonesuch"},
        {"scheme": "grammars/rasp.yaml"},
        {"threshold": float("nan")},
        {"required": [["NP", 2, 1]]},
        {"forbidden": [None]},
    ]
    for body in [b"{", b"\xff", b"[]", b"[" * 50_000, *(OWLS | fault for fault in faults)]:
        status, _, answer = request(url, "/api/relations", body)
        assert status == 400 and json.loads(answer)["error"], body
    assert request(url, "/api/trees", {"sentence": "owls \ud800 \0"})[0] == 200


@pytest.mark.parametrize(
    ("limits", "option"),
    [(Limits(megabytes=0.01), "--max-memory"), (Limits(tokens=5), "--max-tokens")],
)
def test_a_limit_is_explained_and_survived(serve, toy, limits, option):
    url = serve(toy, settings={"limits": limits}).url
    long = {"sentence": "owls" + " and owls" * 19}
    answer = json.loads(request(url, "/api/trees", long)[2])
    assert not answer["full"] and option in answer["notes"][-1]
    for route in "drawing", "relations", "scorers", "score", "stack":
        assert request(url, f"/api/{route}", long)[0] == 200


def test_the_command_prints_its_address_and_stops_quietly(write):
    grammar = write("a.cfg", 'S -> S S | "a"\n')
    command = [sys.executable, "-m", "glr", "explore", "-m", grammar, "--port", "0"]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # A shell's background jobs inherit a deafness to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            body = request(process.stdout.readline().strip(), "/api/trees", {"sentence": "a a a"})
        finally:
            process.send_signal(signal.SIGINT)
        assert len(json.loads(body[2])["readings"]) == 2
        assert process.communicate(timeout=30) == ("", "")
    assert process.returncode == 0


def test_a_busy_port_and_a_missing_folder_get_messages(run, url, english_file, tmp_path):
    busy = run("explore", "-m", english_file, "--port", urlsplit(url).port)
    assert busy.exit_code == 1 and "try --port 0" in busy.stderr
    lost = run("explore", "-m", english_file, "--save", tmp_path / "no" / "trees.mrg")
    assert lost.exit_code == 1 and "cannot write" in lost.stderr
