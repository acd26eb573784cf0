"""The command line. Each command has a module of its own, and imports what it needs only when it runs."""

try:
    import atexit
    import gc
    import os
    import signal
    import sys
    from importlib import import_module

    import click

    from derive.errors import Refusal
except KeyboardInterrupt:  # Before `main` can catch it, or knows a language to say so in.
    raise SystemExit(130) from None

_COMMANDS = {
    **{"solve": "solve", "list": "listing", "explain": "explain", "exam": "exam", "grade": "grade"},
    **{"scan": "scan", "book": "book", "new": "new", "check": "check", "serve": "serve", "app": "app"},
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
    try:
        sys.exit(_run())
    except KeyboardInterrupt:
        sys.exit(130)


def _run() -> int | None:
    from derive.cli.options import say, spoken, tell
    from derive.cli.terminal import readable

    # A run makes millions of short-lived objects, few of them in cycles, and need not sweep any as it ends.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # NumPy's threads would spin for longer than our small matrices take.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    sys.stdout, sys.stderr = readable(sys.stdout), readable(sys.stderr)
    sys.unraisablehook = _unraisable
    try:
        status: int | None = derive.main(prog_name="derive", standalone_mode=False)
        return status
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except (click.Abort, KeyboardInterrupt):
        message, status = say("interrupted"), 130
    except Refusal as refusal:
        message, status = refusal.phrase, 1
    except OSError as error:
        message, status = say("system", place=str(error.filename or ""), cause=error.strerror or str(error)), 1
    except Exception as error:
        if _is_interruption(error):
            message, status = say("interrupted"), 130
        elif os.environ.get("DERIVE_DEBUG"):
            raise
        else:
            message, status = say("bug", cause=f"{type(error).__name__}: {error}"[:300]), 1
    tell(f"derive: {message.text(spoken.language)}")
    return status


def _is_interruption(error: BaseException | None) -> bool:
    """A library that is being imported may turn a Ctrl-C into an error of its own."""
    return isinstance(error, KeyboardInterrupt) or (error is not None and _is_interruption(error.__context__))


def _unraisable(lost: "sys.UnraisableHookArgs") -> None:
    """A Ctrl-C that falls in a finaliser, as one can at each import, would be printed and ignored. Send it again."""
    if lost.exc_type is KeyboardInterrupt:
        from threading import Timer

        Timer(0.01, signal.raise_signal, [signal.SIGINT]).start()
    else:
        sys.__unraisablehook__(lost)
