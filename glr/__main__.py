"""The entry point of `glr` and of `python -m glr`."""

import gc
import os
import sys

_OBJECTS_BETWEEN_COLLECTIONS = 300_000


def main() -> None:
    """Run the command in a process of its own."""
    # Nothing here needs NumPy's threads, and starting one for each core is slow.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    if sys.stdout is None:
        # It was closed. Writing to a read-only stand-in fails as any other bad output does.
        sys.stdout = os.fdopen(os.open(os.devnull, os.O_RDONLY), "w")
    try:
        from glr import cli
        from glr._util import interrupts

        interrupts.abort_soon_after_interrupt()
        try:
            cli.main(prog_name="glr")
        finally:
            interrupts.has_aborted.set()
    except KeyboardInterrupt:  # before click is there to catch it
        sys.exit("Aborted!")
    finally:
        # Python would otherwise scan the whole model for cycles as it exits.
        gc.freeze()


if __name__ == "__main__":
    main()
