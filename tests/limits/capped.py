"""Runs each `glr` command that it is sent in a fork of itself, under caps on memory and CPU time.

A fork spares the imports, and has limits and a peak of memory of its own.
"""

import gc
import json
import os
import resource
import signal
import sys
from importlib import import_module

from glr.__main__ import main

ADDRESS_SPACE = 2**30
CPU_SECONDS = 30


def interrupt_before_renaming(event, _):
    if event == "os.rename":
        signal.raise_signal(signal.SIGINT)


def become(arguments, folder, stdout, file_size=None, stop=None, address_space=ADDRESS_SPACE):
    """`stop` is `kill`, at the write that passes `file_size`, or `interrupt`."""
    os.chdir(folder)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(os.open(stdout, os.O_WRONLY | os.O_CREAT | os.O_TRUNC), 1)
    sys.stdout = open(1, "w", closefd=False)  # noqa: SIM115
    sys.dont_write_bytecode = True
    caps = {
        resource.RLIMIT_AS: address_space,
        resource.RLIMIT_CPU: CPU_SECONDS,
        resource.RLIMIT_CORE: 0,
        resource.RLIMIT_FSIZE: file_size,
    }
    for kind, cap in caps.items():
        if cap is not None:
            resource.setrlimit(kind, (cap, cap))
    if stop == "kill":
        signal.signal(signal.SIGXFSZ, lambda *_: signal.raise_signal(signal.SIGKILL))
    if stop == "interrupt":
        signal.signal(signal.SIGINT, signal.default_int_handler)
        sys.addaudithook(interrupt_before_renaming)
    sys.argv[1:] = arguments
    main()


def serve():
    for command in "parse", "relations", "build", "train", "specialise", "info":
        import_module(f"glr.cli.{command}")
    for module in "networkx", "glr.io.grammars.reader", "glr.text.sentences":
        import_module(module)
    gc.freeze()
    for request in sys.stdin:
        reading, writing = os.pipe()
        if not (child := os.fork()):
            os.dup2(writing, 2)
            become(**json.loads(request))
        os.close(writing)
        with open(reading) as errors:
            stderr = errors.read()
        _, status, usage = os.wait4(child, 0)
        reply = os.waitstatus_to_exitcode(status), stderr, usage.ru_maxrss / 1024
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    serve()
