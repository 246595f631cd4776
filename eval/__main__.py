"""`python -m eval DATA [NAME...] -o DIR`."""

from __future__ import annotations

import os
from pathlib import Path

import click

from eval.common.bench import Bench
from eval.common.catalogue import EXPERIMENTS, listing
from eval.common.running import run_apart


@click.command(
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=f"\b\n{listing()}",
    no_args_is_help=True,
)
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("names", metavar="[NAME]...", nargs=-1, type=click.Choice(list(EXPERIMENTS)))
@click.option(
    "-o",
    "folder",
    metavar="DIR",
    required=True,
    type=click.Path(file_okay=False, path_type=Path),
    help="For the tables and plots. Models are kept in DIR/models.",
)
@click.option("--quick", is_flag=True, help="Only try the code, on small samples, in DIR/quick.")
def main(data: Path, names: tuple[str, ...], folder: Path, quick: bool) -> None:
    """Run every experiment, or those named, on the corpora in DATA."""
    # NumPy's and PyTorch's threads would count in the processor times.
    os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
    bench = Bench(data, folder / "quick" if quick else folder, quick)
    try:
        bench.folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise click.ClickException(f"cannot make {bench.folder}: {error.strerror}") from None
    failed = [name for name in dict.fromkeys(names or EXPERIMENTS) if not run_apart(name, bench)]
    if failed:
        raise click.ClickException(f"these experiments failed: {' '.join(failed)}")


if __name__ == "__main__":
    main(prog_name="python -m eval")
