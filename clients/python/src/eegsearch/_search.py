"""Writes a search file from Python's values, and has the command plan or run it."""

import contextlib
import functools
import json
import os
import re
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from ._command import EegSearchError, InputError, Store, warn
from ._data import Data, write_data
from ._networks import NetworkWriter, Shape
from ._progress import show_progress
from ._result import Result

Block: TypeAlias = Mapping[str, object]
Space: TypeAlias = str | Block | Sequence[str | Block]


def run(
    data: Data,
    space: Space,
    protocol: str | Block | None = None,
    *,
    strategy: str | Block | None = None,
    dataset: Block | None = None,
    permutations: int | None = None,
    name: str = "search",
    seed: int = 1,
    server: str | None = None,
    token: str | None = None,
    database: str | os.PathLike[str] | None = None,
    options: Sequence[str] = (),
    progress: bool = True,
) -> Result:
    """Runs a search to its end. After an interrupt, the same call carries on from what had finished.

    Args:
        data: MNE Epochs, a dict of Epochs by subject, or a dict of X (microvolts), y, rate, subject and so on.
        space: A search file's `space`. A `model` may also be a torch.nn.Module, or a class or function that builds one.
        protocol: A search file's `protocol`. So for `strategy`, `permutations`, `name` and `seed`.
        dataset: More keys of the dataset, such as {"resample": 128}.
        server: A service to submit to, with `token`. Otherwise the search runs here, and is kept in `database`.
        options: More flags of `eegsearch run` or `submit`, such as ["--slots", "4"].
        progress: Whether to show how far the search has come.
    """
    store, show = Store(server, database, token), show_progress() if progress else None
    keys = {"name": name, "protocol": protocol, "strategy": strategy, "permutations": permutations}
    with _search_file(data, space, dataset, seed, keys) as (path, networks):
        if store.is_service:
            search = json.loads(store.call("submit", str(path), "--json", *options))["search"]
            try:
                document = store.call("watch", search, "--json", progress=show)
            except KeyboardInterrupt:
                with contextlib.suppress(EegSearchError):
                    store.call("cancel", search)
                raise
        else:
            document = store.call("run", str(path), "--json", *options, progress=show)
    result = Result(document, store, networks.arguments)
    warn(result.json["warnings"])
    return result


def plan(
    data: Data,
    space: Space,
    protocol: str | Block | None = None,
    *,
    strategy: str | Block | None = None,
    dataset: Block | None = None,
    permutations: int | None = None,
    seed: int = 1,
) -> dict[str, Any]:
    """Checks a search as `run` would, and returns what `eegsearch plan --json` prints. Nothing is trained."""
    keys = {"protocol": protocol, "strategy": strategy, "permutations": permutations}
    with _search_file(data, space, dataset, seed, keys) as (path, _):
        planned: dict[str, Any] = json.loads(Store().call("plan", str(path), "--json"))
    warn(planned["warnings"])
    return planned


@contextlib.contextmanager
def _search_file(
    data: Data, space: Space, dataset: Block | None, seed: int, keys: Block
) -> Iterator[tuple[Path, NetworkWriter]]:
    with tempfile.TemporaryDirectory(prefix="eegsearch-python-") as temporary:
        path = Path(temporary) / "search.json"
        search: dict[str, object] = {
            "seed": seed,
            "datasets": {"data": {**(dataset or {}), "files": write_data(data, path.parent)}},
        }

        @functools.cache
        def measure() -> Shape:
            _write(search, path)
            prepared = path.with_name("prepared.npz")
            found = json.loads(Store().call("data", "prepare", str(path), "--out", str(prepared), "--json"))
            prepared.unlink()
            return Shape(len(found["channels"]), found["samples"], len(found["classes"]), found["rate"])

        try:
            networks = NetworkWriter(path.parent, seed, measure)
            written: list[str | Block] = []
            for block in [space] if isinstance(space, str | Mapping) else space:
                written.extend([block] if isinstance(block, str) else networks.blocks(_with_absolute_files(block)))
            search["space"] = written[0] if len(written) == 1 else written
            _write(search | {key: value for key, value in keys.items() if value is not None}, path)
            yield path, networks
        except InputError as bad:
            # The user never sees this file, so its lines would say nothing.
            message = re.sub(rf"(?m)^(?:{re.escape(temporary)}.)?search\.json(?::\d+)?: ", "", str(bad))
            raise InputError(message.replace(temporary + os.sep, "")) from bad.__cause__


def _with_absolute_files(block: Block) -> Block:
    """A user's own TorchScript files count from the working folder, and not from the search file's."""
    given = block.get("file")
    if not isinstance(given, str | os.PathLike | list):
        return block
    return {
        **block,
        "file": [str(Path(file).expanduser().absolute()) for file in (given if isinstance(given, list) else [given])],
    }


def _write(search: Block, path: Path) -> None:
    path.write_text(json.dumps(search, indent=2, default=_plain, ensure_ascii=False), encoding="utf-8")


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, range):
        return list(value)
    if isinstance(value, os.PathLike):
        return str(Path(value).absolute())
    raise InputError(f"A search holds numbers, text, lists and dicts, but not {value!r}.")
