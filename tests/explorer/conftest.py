import threading

import pytest

from glr._util.files import shipped
from glr.explorer.explorer import Explorer
from glr.explorer.server import Server
from glr.io.models import open_model


@pytest.fixture(scope="session")
def toy():
    """The small hand-written grammar of English."""
    return open_model(shipped("grammars/english.yaml"))


@pytest.fixture
def serve():
    """Start a server for a model on a free port, until the test ends."""
    servers = []

    def start(model, **options):
        servers.append(server := Server(Explorer(model, "test", **options).routes(), 0))
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        return server

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()
