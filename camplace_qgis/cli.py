"""The `camplace` command. Each algorithm is a subcommand, with its parameters as flags."""

from __future__ import annotations

import argparse
import json
import signal
import sys
import threading
from collections.abc import Sequence
from typing import Any

from . import __version__
from .errors import CamPlaceError, Cancelled
from .jobs import JOBS
from .jobs.spec import Job, Kind, Option
from .progress import Progress

EXIT_FAILED, EXIT_CANCELLED = 1, 130


def flag(name: str) -> str:
    """Return the flag for a parameter or an output."""
    return "--" + name.lower().replace("_", "-")


def _add_option(parser: Any, option: Option) -> None:
    names = [name for name, _ in option.choices]
    text = f"{option.label}{f' ({option.unit})' if option.unit else ''}. {option.help}"
    if option.default is not None and option.kind is not Kind.FLAG:
        default = f"{option.default:g}" if option.kind is Kind.NUMBER else option.default
        text += f" Default: {default}."
    own: dict[Kind, dict[str, Any]] = {
        Kind.FLAG: {"action": "store_true"},
        Kind.LAYERS: {"action": "extend", "nargs": "+", "metavar": "LAYER"},
        Kind.NUMBER: {"type": float, "metavar": "N"},
        Kind.INTEGER: {"type": int, "metavar": "N"},
        Kind.CHOICE: {"metavar": "{" + ",".join(names) + "}"},
    }
    shape = own.get(option.kind, {"metavar": option.kind.name})
    help_text = text.replace("%", "%%")
    parser.add_argument(
        flag(option.id), dest=option.id, required=option.required, help=help_text, **shape
    )


def _add_job(commands: Any, job: Job) -> None:
    parser = commands.add_parser(
        job.id,
        help=job.title,
        description=" ".join(job.help),
        usage="%(prog)s [parameters] [outputs]",
        epilog="A layer is a path, or path|layername=name, which may end in |subset=SQL.",
        allow_abbrev=False,
    )
    groups = [parser.add_argument_group(title) for title in ("parameters", "advanced", "outputs")]
    for option in job.options:
        _add_option(groups[option.advanced], option)
    for output in job.outputs:
        if output.is_file:
            text = f"{output.label}. {output.help}".replace("%", "%%")
            groups[2].add_argument(flag(output.id), dest=output.id, metavar="FILE", help=text)
    parser.add_argument("--json", action="store_true", help="print the numbers as JSON")
    parser.add_argument("--quiet", action="store_true", help="print only warnings and errors")


def make_parser() -> argparse.ArgumentParser:
    """Return the parser for every subcommand."""
    parser = argparse.ArgumentParser(prog="camplace", description="Plan camera surveillance.")
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="ALGORITHM")
    for job in JOBS.values():
        _add_job(commands, job)
    return parser


def terminal_progress(quiet: bool, stop: threading.Event) -> Progress:
    """Return a progress that talks on standard error, with a running figure on a terminal."""
    live = sys.stderr.isatty() and not quiet

    def say(message: str) -> None:
        print("\r" * live + message.ljust(6 * live), file=sys.stderr)

    def report(done: float) -> None:
        if live:
            print(f"\r{done:4.0%}" if done < 1 else "\r    \r", end="", file=sys.stderr, flush=True)

    return Progress(
        report, str if quiet else say, lambda text: say(f"Warning: {text}"), stop.is_set
    )


def _run(job: Job, arguments: dict[str, Any], progress: Progress) -> None:
    from .files.running import run_with_files

    wanted = {o.id: arguments[o.id] for o in job.outputs if o.is_file and arguments[o.id]}
    numbers = run_with_files(job, arguments, wanted, progress)
    if arguments["json"]:
        print(json.dumps(numbers, indent=2))
    elif not arguments["quiet"]:
        print(
            "\n".join(
                f"{key}: {value}"
                for key, value in numbers.items()
                if key not in ("VERDICT", "WARNINGS")
            )
        )


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    arguments, stop = vars(make_parser().parse_args(argv)), threading.Event()
    before = {
        each: signal.signal(each, lambda *_: stop.set()) for each in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        _run(JOBS[arguments["command"]], arguments, terminal_progress(arguments["quiet"], stop))
    except CamPlaceError as error:
        print(f"camplace: {error}", file=sys.stderr)
        return EXIT_CANCELLED if isinstance(error, Cancelled) else EXIT_FAILED
    finally:
        for each, handler in before.items():
            signal.signal(each, handler)
    return 0
