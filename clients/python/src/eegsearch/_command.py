"""Runs the command, and turns its messages into progress, warnings and exceptions."""

import os
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

BAD_INPUT = 2
SECONDS_TO_STOP = 30


class EegSearchError(RuntimeError):
    """A search or a service failed."""


class InputError(EegSearchError, ValueError):
    """The data, the space or a network cannot be used. The message says how to mend it."""


class SearchWarning(UserWarning):
    """Something that may make a score mean less than it seems to, such as a leak."""


@dataclass(frozen=True)
class Store:
    """Where searches are kept. With neither a server nor a database, the command's own defaults apply."""

    server: str | None = None
    database: str | os.PathLike[str] | None = None
    token: str | None = field(default=None, repr=False)
    folder: Path = field(default_factory=Path.cwd)

    @property
    def is_service(self) -> bool:
        return self.server is not None or (self.database is None and bool(os.environ.get("EEGSEARCH_SERVER")))

    def call(self, *arguments: str, progress: Callable[[str], None] | None = None) -> str:
        """Runs a command, and returns its output. An interrupt is passed on, and raised once the command has ended."""
        with (
            tempfile.TemporaryFile("w+", encoding="utf-8") as output,
            subprocess.Popen(
                [*program(), *arguments],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.PIPE,
                encoding="utf-8",
                errors="replace",
                cwd=self.folder,
                env=self._environment(),
                # A terminal's Ctrl-C would otherwise reach the command twice, which ends it without a checkpoint.
                start_new_session=True,
            ) as process,
        ):
            try:
                lines = _follow(process, progress)
            except BaseException:
                _stop(process)
                raise
            if process.wait() != 0:
                raise (InputError if process.returncode == BAD_INPUT else EegSearchError)(_error_in(lines))
            output.seek(0)
            return output.read()

    # These may hold secrets, so they stay off the command line.
    def _environment(self) -> Mapping[str, str]:
        if self.server is not None and self.database is not None:
            raise InputError("Give a server or a database, not both.")
        environment = dict(os.environ)
        if self.database is not None:
            environment.pop("EEGSEARCH_SERVER", None)
        given = {"EEGSEARCH_SERVER": self.server, "EEGSEARCH_DATABASE": self.database, "EEGSEARCH_TOKEN": self.token}
        return environment | {name: os.fspath(value) for name, value in given.items() if value is not None}


def program() -> list[str]:
    """EEGSEARCH_COMMAND is a path, or a program with arguments such as `dotnet eegsearch.dll`."""
    named = os.environ.get("EEGSEARCH_COMMAND") or "eegsearch"
    first, *rest = [named] if Path(named).is_file() else shlex.split(named, posix=os.name != "nt")
    if (found := shutil.which(first)) is None:
        raise EegSearchError(f"There is no program '{first}'. Put eegsearch on the PATH, or set EEGSEARCH_COMMAND.")
    return [str(Path(found).absolute()), *rest]


def warn(messages: Sequence[str]) -> None:
    for message in messages:
        warnings.warn(message, SearchWarning, stacklevel=3)


def _follow(process: "subprocess.Popen[str]", progress: Callable[[str], None] | None) -> list[str]:
    lines: list[str] = []
    has_failed = False
    for line in process.stderr or ():
        lines.append(line.rstrip())
        has_failed = has_failed or line.startswith("error: ")
        if progress is not None and not has_failed:
            progress(lines[-1])
    return lines


def _stop(process: "subprocess.Popen[str]") -> None:
    try:
        process.send_signal(signal.SIGTERM)
        process.communicate(timeout=SECONDS_TO_STOP)
    except subprocess.TimeoutExpired:
        print("eegsearch did not stop in time, and is killed. What has finished is kept.", file=sys.stderr)
    finally:
        process.kill()


def _error_in(lines: Sequence[str]) -> str:
    first = next((number for number, line in enumerate(lines) if line.startswith("error: ")), 0)
    return "\n".join(line.removeprefix("error: ") for line in lines[first:]) or "eegsearch ended without a message."
