"""The entry point of `glr` and of `python -m glr`."""

import gc
import os

_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def main() -> None:
    """Run the command in a process of its own."""
    # Nothing here needs NumPy's threads, and starting one for each core is slow.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    from glr import cli

    try:
        cli.main(prog_name="glr")
    finally:
        # Python would otherwise scan the whole model for cycles as it exits.
        gc.freeze()


if __name__ == "__main__":
    main()
