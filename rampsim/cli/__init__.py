"""The `rampsim` command. Each module beside this one declares a command, and carries it out."""

import errno
import io
import os
import sys
from argparse import ArgumentParser
from collections.abc import Sequence
from typing import NoReturn

from ..errors import InputError
from ..output import folder
from ..output.files import ALWAYS_WRITTEN
from ..version import __version__
from . import compare, estimate, example, paper, replay, run

_CLOSED_PIPE = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)
COMMANDS = {
    "estimate": estimate,
    "paper": paper,
    "run": run,
    "compare": compare,
    "example": example,
    "replay": replay,
}


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """One line, as for any other bad input, where argparse would list every flag first."""
        self.exit(2, f"{self.prog}: {message}. See {self.prog} --help\n")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The exit status is 0, or 2 for bad input, or 130 after Ctrl-C."""
    options = parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may not fit the console
    try:
        if getattr(options, "out", None) is not None:
            folder.check(options.out, ALWAYS_WRITTEN)
        options.command(options)
        sys.stdout.flush()
    except InputError as error:
        print(f"rampsim: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("rampsim: interrupted", file=sys.stderr)
        return 130
    except OSError as error:
        if error.errno not in _CLOSED_PIPE:  # as under `| head`
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def parser() -> ArgumentParser:
    top = _Parser(prog="rampsim", description="Simulate highways with off-ramps.")
    top.add_argument("--version", action="version", version=f"rampsim {__version__}")
    commands = top.add_subparsers(required=True, metavar="COMMAND")
    for name, module in COMMANDS.items():
        about = module.__doc__
        command = commands.add_parser(name, help=about, description=about, allow_abbrev=False)
        command.set_defaults(command=module.execute)
        module.declare(command)
    return top
