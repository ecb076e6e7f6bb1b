"""Reads a search's results through the command."""

import html
import io
import json
import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from ._command import EegSearchError, Store

if TYPE_CHECKING:
    from pandas import DataFrame

Table = Literal["candidates", "folds", "epochs", "predictions", "moabb"]

# Names stay text, so that subject 01 is not 1 and a class called "None" is not missing.
TEXT_COLUMNS = ("dataset", "subject", "session", "run", "label", "predicted", "trial", "file")


class Result:
    """A search's results. In a notebook it shows as the search's report."""

    def __init__(
        self, document: str, store: Store, arguments: Mapping[str, Mapping[str, object]] | None = None
    ) -> None:
        self.json: dict[str, Any] = json.loads(document)
        """What `eegsearch results --json` prints."""
        self._store = store
        self._arguments = arguments or {}

    @property
    def id(self) -> str:
        return str(self.json["search"])

    @property
    def score(self) -> float:
        """The test score in the search's metric, on data that no choice was based on."""
        results = self.json["results"]
        if len(results) != 1:
            raise EegSearchError(f"The search has {len(results)} results. Their scores are in .json['results'].")
        if "test" not in results[0]:
            raise EegSearchError(f"The search is {self.json['state']}, and has no test score.")
        return float(results[0]["test"]["score"])

    def table(self, name: Table = "candidates") -> "DataFrame":
        """One of the command's CSV tables, with a column for each argument that the networks were built with."""
        import pandas as pd

        text = self._store.call("results", self.id, "--format", "csv", "--table", name)
        frame = pd.read_csv(
            io.StringIO(text), dtype=dict.fromkeys(TEXT_COLUMNS, str), keep_default_na=False, na_values=[""]
        )

        # The command puts a quote before text that a spreadsheet would run.
        for column in frame.columns.intersection(list(TEXT_COLUMNS)):
            frame[column] = frame[column].str.replace(r"^'(?=[=+\-@\t\r])", "", regex=True)
        if "file" in frame and any(self._arguments.values()):
            built = pd.DataFrame.from_dict(dict(self._arguments), orient="index")
            frame = frame.join(built, on="file", rsuffix="_argument")
        return frame

    def report(self, path: str | os.PathLike[str]) -> Path:
        """Writes the report as one HTML file."""
        self._store.call("report", self.id, "--out", str(Path(path).absolute()))
        return Path(path)

    def export(self, folder: str | os.PathLike[str], fold: int | None = None) -> list[Path]:
        """Writes a folder for each result's model: refitted on all the data, or as it was tested on one fold."""
        chosen = [] if fold is None else ["--fold", str(fold)]
        written = self._store.call("export", self.id, "--out", str(Path(folder).absolute()), "--json", *chosen)
        return [Path(path) for path in json.loads(written)["paths"]]

    def __repr__(self) -> str:
        scores = ", ".join(f"{result['test']['score']:.3f}" for result in self.json["results"] if "test" in result)
        outcome = f"test {self.json['metric']} {scores}" if scores else self.json["state"]
        return f"<Result {self.json['name']} ({self.id}): {outcome}{', LEAKY' if self.json['leaky'] else ''}>"

    def _repr_html_(self) -> str:
        with tempfile.TemporaryDirectory() as folder:
            page = self.report(Path(folder) / "report.html").read_text(encoding="utf-8")
        frame = 'title="Report" sandbox="allow-scripts" style="width:100%;height:45em;border:0"'
        return f'<iframe {frame} srcdoc="{html.escape(page)}"></iframe>'


def load(
    search: str = "latest",
    *,
    server: str | None = None,
    token: str | None = None,
    database: str | os.PathLike[str] | None = None,
) -> Result:
    """The results so far of a stored search, by its id or name."""
    store = Store(server, database, token)
    return Result(store.call("results", "--json", "--", search), store)
