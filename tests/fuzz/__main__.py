"""Fuzz for a while: `python -m tests.fuzz --seconds 60 [TARGET...]`.

Each fault is printed once, with its case. `python -m tests.fuzz --replay TARGET:NUMBER` runs that
case alone and keeps its input.
"""

import argparse
import faulthandler
import multiprocessing
import os
import resource
import signal
import sys
import tempfile
import time
import traceback
from pathlib import Path

from tests.fuzz.calls import survey
from tests.fuzz.cases import TARGETS, run_case

_SANITISED = "ASAN_OPTIONS" in os.environ
_SECONDS_A_CASE = 20 if _SANITISED else 5
_MOST_BYTES = 2**31


def work(target, number, seconds, faults, folder):
    """Run cases from `number` on. A crash or a hang ends this process, and leaves `number` set."""
    faulthandler.enable()
    faulthandler.register(signal.SIGPROF, chain=True)
    # AddressSanitizer reserves terabytes of addresses, and has a limit of its own.
    if not _SANITISED:
        resource.setrlimit(resource.RLIMIT_AS, (_MOST_BYTES, _MOST_BYTES))
    places = set()
    while time.process_time() < seconds:
        signal.setitimer(signal.ITIMER_PROF, _SECONDS_A_CASE)
        try:
            run_case(target, number.value, folder)
        except Exception as error:
            faults.value += 1
            frames = traceback.extract_tb(error.__traceback__)[:-4:-1]
            place = " < ".join(f"{os.path.relpath(x.filename)}:{x.lineno}" for x in frames)
            if place not in places:
                places.add(place)
                print(f"{target}:{number.value}: {ascii(error)[:150]}\n    {place}", flush=True)
        number.value += 1


def _spent():
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def fuzz(target, first, seconds, folder):
    """The number of faults."""
    context = multiprocessing.get_context("fork")
    number, faults = context.RawValue("q", first), context.RawValue("q", 0)
    deadline = _spent() + seconds
    while (left := deadline - _spent()) > 0:
        worker = context.Process(target=work, args=(target, number, left, faults, folder))
        worker.start()
        worker.join()
        if worker.exitcode:
            kind = "hung" if worker.exitcode == -signal.SIGPROF else "crashed"
            print(f"{target}:{number.value}: {kind}", flush=True)
            faults.value += 1
            number.value += 1
    print(f"{target}: {number.value - first:,} cases, {faults.value:,} faults", flush=True)
    return faults.value


def main():
    parser = argparse.ArgumentParser("python -m tests.fuzz", description=__doc__)
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=", ".join(TARGETS))
    parser.add_argument("--seconds", type=float, default=60, help="of CPU, for all targets")
    parser.add_argument("--first", type=int, default=0, help="the number of the first case")
    parser.add_argument("--replay", metavar="TARGET:NUMBER")
    given = parser.parse_args()
    replayed, _, number = (given.replay or "").partition(":")
    targets = [replayed] if replayed else given.targets or list(TARGETS)
    if unknown := set(targets) - set(TARGETS):
        parser.error(f"there is no target {min(unknown)!r}")
    if replayed:
        print("The input is in", folder := tempfile.mkdtemp(prefix="glr-fuzz-"), flush=True)
        faulthandler.enable()
        return run_case(replayed, int(number), Path(folder))
    if "bindings" in targets:
        # Once here, and not again in each worker.
        survey()
    with tempfile.TemporaryDirectory() as folder:
        share = given.seconds / len(targets)
        return int(sum(fuzz(target, given.first, share, Path(folder)) for target in targets) > 0)


if __name__ == "__main__":
    sys.exit(main())
