"""The command line. Each command has a module of its own, and imports what it needs only when it runs."""

from __future__ import annotations

import atexit
import gc
import os
import sys
from importlib import import_module

import click

from derive.errors import Refusal
from derive.text.phrases import Words

say = Words(__file__)
_COMMANDS = {
    **{"solve": "solve", "list": "listing", "explain": "explain", "exam": "exam", "grade": "grade"},
    **{"book": "book", "new": "new", "check": "check", "serve": "serve"},
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        return import_module(f"derive.cli.{_COMMANDS[name]}").command if name in _COMMANDS else None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="derive-machines")
def derive() -> None:
    """Worked solutions and exam variants for the dynamics of machines."""


def main() -> None:
    """Exit with 0 for success, 1 for a problem with the input, and 2 for wrong usage; never with a traceback."""
    from derive.cli.options import spoken

    # A run makes millions of short-lived objects, few of them in cycles, and need not sweep any as it ends.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # NumPy's threads would spin for longer than our small matrices take.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        sys.exit(derive.main(prog_name="derive", standalone_mode=False))
    except click.ClickException as error:
        error.show()
        sys.exit(error.exit_code)
    except (click.Abort, KeyboardInterrupt):
        message, status = say("interrupted"), 130
    except Refusal as refusal:
        message, status = refusal.phrase, 1
    except OSError as error:
        message, status = say("system", place=str(error.filename or ""), cause=error.strerror or str(error)), 1
    except Exception as error:
        if os.environ.get("DERIVE_DEBUG"):
            raise
        message, status = say("bug", cause=f"{type(error).__name__}: {error}"[:300]), 1
    click.echo(f"derive: {message.text(spoken.language)}", err=True)
    sys.exit(status)
