"""`glr explore`."""

from __future__ import annotations

import sys
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from glr.analysis.patterns.search import pattern_of
from glr.cli import options
from glr.cli.destination import check_destination
from glr.core.sentence import Sentence
from glr.explorer.explorer import Explorer
from glr.explorer.server import Server
from glr.io.models import is_built_in, open_model
from glr.io.sentences import DOCUMENTS, FORMATS, GRAPH_FORMATS
from glr.parser import Parser, read_sentences


@click.command()
@click.argument("files", metavar="[FILE]...", nargs=-1)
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
    help="Keep what you save in this file: as CoNLL-U if its name ends in .conllu, and otherwise "
    "as Penn brackets.  [default: download each]",
)
@click.option(
    "--pattern",
    metavar="PATTERN",
    help="Queue only the sentences that may match it, the likeliest first.",
)
@click.option(
    "--input",
    "input_format",
    type=click.Choice([name for name in FORMATS if name not in GRAPH_FORMATS]),
    help="The format of the files.  [default: documents; tokens for a hand-written grammar]",
)
@click.option("--lines", is_flag=True, help="In text, a line break always ends a sentence.")
@options.fields
@options.encoding
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@click.option(
    "--scorer", metavar="NAME", help="The one to start with, which may be a plug-in or a product."
)
@options.scheme
@options.tagger
@options.searching
def explore(
    files: tuple[str, ...],
    pattern: str | None,
    input_format: str | None,
    model_file: str | None,
    port: int,
    save: Path | None,
    no_browser: bool,
    scorer: str | None,
    scheme_name: str | None,
    tagger: str | None,
    **search: Any,
) -> None:
    """Look at a sentence's trees, relations and scores in a browser.

    With files, work through their sentences, those whose parses are most in doubt first.
    """
    reading = {name: search.pop(name) for name in ("lines", "text_field", "id_field", "encoding")}
    if pattern is not None:
        pattern_of(pattern)
    if save:
        check_destination(save)

    def sentences(parser: Parser) -> Iterator[Sentence]:
        format = input_format or (DOCUMENTS if parser.model.backbone else "tokens")
        return read_sentences(files, format, parser=parser, **reading)

    settings = {"tagger": tagger, **options.search_settings(**search)}
    name = "built-in English" if is_built_in(model_file) else Path(str(model_file)).name
    queue = sentences if files else None, pattern
    explorer = Explorer(open_model(model_file), name, scorer, scheme_name, save, settings, *queue)
    with Server(explorer.routes(), port) as server, suppress(KeyboardInterrupt):
        click.echo(server.url)
        if sys.stdout.isatty():
            click.echo("Press Ctrl-C to stop.", err=True)
            if not no_browser:
                # Some browsers do not return until they are closed.
                threading.Thread(target=webbrowser.open, args=[server.url], daemon=True).start()
        server.serve_forever()
