"""The command `open`, which serves the page."""

from pathlib import Path

import click

from protocol_runner.cli import options
from protocol_runner.cli.console import exits, say


@click.command("open", short_help="Work in a browser: plan, supply data, run, sign and verify.")
@click.argument("folder", type=options.PATH, default=".", metavar="[DIR]")
@options.archive
@click.option(
    "--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="The default is any free one."
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@exits
def open_page(folder: Path, out: Path, port: int, no_browser: bool) -> None:
    """Serve a page for the protocols under DIR, to you alone and on this machine only, until Ctrl-C.

    The first line printed is its address. Whoever has that can do there what you can.
    """
    import threading
    import webbrowser

    from protocol_runner.page.server import serve

    def announce(address: str) -> None:
        say(address)
        say("Keep this window open while you work. Ctrl-C closes the page.", error=True)
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    serve(folder, out, port, announce)
