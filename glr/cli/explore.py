"""`glr explore`."""

from __future__ import annotations

import sys
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from glr.cli import options
from glr.explorer.explorer import Explorer
from glr.explorer.server import Server
from glr.io.models import is_built_in, open_model


@click.command()
@options.model
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=0,
    metavar="N",
    help="The port on 127.0.0.1.  [default: 0, for any that is free]",
)
@click.option(
    "--save",
    type=click.Path(dir_okay=False, writable=True, path_type=Path),
    help="Append the trees that you save to this file.  [default: download each]",
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@click.option("--scorer", help="The one to start with, which may be a plug-in or a product.")
@options.scheme
@options.tagger
@options.searching
def explore(
    model_file: str | None,
    port: int,
    save: Path | None,
    no_browser: bool,
    scorer: str | None,
    scheme_name: str | None,
    tagger: str | None,
    **search: Any,
) -> None:
    """Look at a sentence's trees, relations and scores in a browser."""
    settings = {"tagger": tagger, **options.search_settings(**search)}
    name = "built-in English" if is_built_in(model_file) else Path(str(model_file)).name
    explorer = Explorer(open_model(model_file), name, scorer, scheme_name, save, settings)
    with Server(explorer.routes(), port) as server, suppress(KeyboardInterrupt):
        click.echo(server.url)
        if sys.stdout.isatty():
            click.echo("Press Ctrl-C to stop.", err=True)
            if not no_browser:
                # Some browsers do not return until they are closed.
                threading.Thread(target=webbrowser.open, args=[server.url], daemon=True).start()
        server.serve_forever()
