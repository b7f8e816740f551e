"""Replace the files in an output folder all at once, and touch nothing else in it."""

import json
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory

from .errors import InputError

MANIFEST = ".rampsim-files.json"  # what the last run wrote, and so what the next may replace


def check(folder: str | PathLike[str]) -> None:
    """Refuse a path that can never be a folder, before a long run finds out."""
    existing = next(
        path for path in (Path(folder), *Path(folder).absolute().parents) if path.exists()
    )
    if not existing.is_dir():
        raise InputError(f"{existing} is a file, so {folder} cannot be the output folder")


@contextmanager
def replacing(folder: str | PathLike[str]) -> Iterator[Path]:
    """Yield a place to write in. If the block succeeds, its files replace the last run's."""
    check(folder)
    target = Path(folder)
    try:
        target.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=target, prefix=".rampsim-") as temporary:
            new, old = Path(temporary, "new"), Path(temporary, "old")
            new.mkdir()
            old.mkdir()
            yield new
            names, earlier = sorted(path.name for path in new.iterdir()), _written(target)
            for name in names:
                if name not in earlier and (target / name).exists():
                    cause = "is not from an earlier run. Move it, or choose another folder"
                    raise InputError(f"{target / name} {cause}")
            (new / MANIFEST).write_text(json.dumps(names), encoding="utf-8")
            moves = [(target / name, old / name) for name in earlier]
            with _uninterrupted():
                _move_all(moves + [(new / name, target / name) for name in [*names, MANIFEST]])
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror or error}") from error


def _written(folder: Path) -> list[str]:
    try:
        listed = list(json.loads((folder / MANIFEST).read_text(encoding="utf-8")))
    except (FileNotFoundError, ValueError, TypeError):
        return []
    return [path.name for path in folder.iterdir() if path.name in listed and path.is_file()]


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Make every move or none: on Windows, a table that is open in Excel cannot be moved."""
    done = []
    try:
        for source, destination in moves:
            source.replace(destination)
            done.append((source, destination))
    except BaseException:
        for source, destination in reversed(done):
            destination.replace(source)
        raise


@contextmanager
def _uninterrupted() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []
    handlers = {
        number: signal.signal(number, lambda number, _: caught.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for received in caught:
            signal.raise_signal(received)
