"""`harflow app`."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer


def app(
    bundle: Annotated[
        Path | None,
        typer.Argument(
            metavar="[BUNDLE]",
            help="A model's folder, pocket or everyday. Without it, the page only records.",
        ),
    ] = None,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="Where to write the page.")
    ] = Path("phone-page"),
    serve: Annotated[bool, typer.Option("--serve", help="Serve it until Ctrl-C.")] = False,
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="The port to serve on; 0 takes a free one.")
    ] = 8000,
    host: Annotated[str, typer.Option(help="The address to serve on.")] = "127.0.0.1",
    runtime: Annotated[
        Path | None,
        typer.Option(
            metavar="TARBALL",
            help="Take LiteRT.js from this file of `npm pack`, and do not run npm.",
        ),
    ] = None,
) -> None:
    """Write a web page that records, recognises and benchmarks on a phone."""
    from harflow.app.page import write_page
    from harflow.app.server import LOOPBACK, make_server

    write_page(output, bundle, runtime)
    typer.echo(f"Wrote the page to {output}{'' if bundle else ', with no model: it only records'}.")
    if not serve:
        typer.echo("Copy it to a static HTTPS host, or add --serve.")
        return
    with make_server(output, host, port) as server, suppress(KeyboardInterrupt):
        port = server.server_port
        typer.echo(f"Serving http://{host}:{port}/ until Ctrl-C.")
        if host not in (LOOPBACK, "localhost"):
            typer.echo("Over plain HTTP, a phone can benchmark, but gets no motion sensors.")
        typer.echo(
            f"For an Android phone on USB, run `adb reverse tcp:{port} tcp:{port}` and open "
            f"http://localhost:{port}/ on it. An iPhone needs the folder on an HTTPS host."
        )
        server.serve_forever()
