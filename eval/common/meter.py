"""Run a command and print what it took: `python -S meter.py OUTPUT SECONDS BYTES COMMAND...`.

On Linux a child's peak memory starts from its parent's, so the parent must be this small.
"""

import os
import resource
import sys
import time

if __name__ == "__main__":
    output, seconds, size, *command = sys.argv[1:]
    for kind, cap in (resource.RLIMIT_CPU, int(seconds)), (resource.RLIMIT_DATA, int(size)):
        if cap:
            resource.setrlimit(kind, (cap, cap))
    redirect = os.POSIX_SPAWN_OPEN, 1, output, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o644
    started = time.monotonic()
    child = os.posix_spawnp(command[0], command, os.environ, file_actions=[redirect])
    _, status, usage = os.wait4(child, 0)
    clock = time.monotonic() - started
    megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    print(os.waitstatus_to_exitcode(status), clock, usage.ru_utime + usage.ru_stime, megabytes)
