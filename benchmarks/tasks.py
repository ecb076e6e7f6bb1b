"""Runs `space: auto` on four real tasks with three seeds, beside the textbook pipeline in pyRiemann on the same folds.

    python benchmarks/tasks.py DATA [TASK...]

DATA holds eegmmidb, ssvep-exo, muse-p300 and eegmat, as the files in examples/ say. It needs pyriemann and scikit-learn.
"""
import csv
import json
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import mean
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from pyriemann.estimation import Covariances, XdawnCovariances
from pyriemann.tangentspace import TangentSpace
from scipy import linalg, signal
from sklearn.base import BaseEstimator
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import GroupKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

ROOT = Path(__file__).resolve().parent.parent
SEEDS = (1, 2, 3)
Array: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int64]


def aligned(x: Array, subjects: NDArray[np.str_]) -> Array:
    for subject in np.unique(subjects):
        own = subjects == subject
        x[own] = linalg.inv(linalg.sqrtm(Covariances("scm").transform(x[own]).mean(0))) @ x[own]
    return x


def log_band_power(x: Array, _: NDArray[np.str_]) -> Array:
    hertz, density = signal.welch(x, 125, nperseg=250)
    bands = [(1, 4), (4, 8), (8, 13), (13, 30), (30, 45)]
    return np.asarray(np.log(np.hstack([density[..., (hertz >= low) & (hertz < high)].sum(-1) for low, high in bands])))


@dataclass(frozen=True)
class Task:
    dataset: str
    textbook: str
    peer: Callable[[], list[BaseEstimator]]
    folds: int
    before: Callable[[Array, NDArray[np.str_]], Array] = lambda x, _: x
    bands: tuple[float, ...] = ()
    per_subject: bool = False
    metric: str = "accuracy"


TASKS = {
    "imagery": Task("physionet", "{model: tangent-lr, align: euclidean}", lambda: [Covariances("oas"), TangentSpace()], 5, aligned),
    "ssvep-exo": Task("ssvep", "{model: tangent-lr, bands: [12.5-13.5, 16.5-17.5, 20.5-21.5]}",
                      lambda: [Covariances("oas"), TangentSpace()], 2, bands=(13, 17, 21), per_subject=True),
    "muse-p300": Task("p300", "{model: xdawn-tangent, filters: 2}", lambda: [XdawnCovariances(2, estimator="oas"), TangentSpace()], 3,
                      per_subject=True, metric="roc-auc"),
    "eegmat": Task("eegmat", "{model: band-power}", lambda: [StandardScaler()], 5, log_band_power),
}


def eegsearch(folder: Path, *arguments: str) -> str:
    return subprocess.run([ROOT / "eegsearch", *arguments], cwd=folder, check=True, capture_output=True, text=True).stdout


class Peer:
    """The textbook pipeline on the segments that EegSearch cuts."""

    def __init__(self, folder: Path, name: str) -> None:
        self.task, parts = TASKS[name], []
        keys = f"--set=datasets.{self.task.dataset}"
        for options in [[f"{keys}.highpass={hertz - 0.5}", f"{keys}.lowpass={hertz + 0.5}"] for hertz in self.task.bands] or [[]]:
            eegsearch(folder, "data", "prepare", f"{name}.yaml", "--out", "segments.npz", *options)
            parts.append(dict(np.load(folder / "segments.npz")))
        self.y, self.subjects, self.runs = parts[0]["y"], parts[0]["subject"], parts[0]["run"]
        self.x = self.task.before(np.hstack([part["X"] for part in parts]).astype(float), self.subjects)

    def own_folds(self) -> Indices:
        """The folds that scikit-learn's GroupKFold makes."""
        folds = np.zeros(len(self.y), np.int64)
        for scope in self.scopes():
            groups = (self.runs if self.task.per_subject else self.subjects)[scope].astype(int)
            for fold, (_, test) in enumerate(GroupKFold(self.task.folds).split(scope, groups=groups)):
                folds[scope[test]] = fold
        return folds

    def scopes(self) -> list[Indices]:
        owners = self.subjects if self.task.per_subject else np.zeros(len(self.y))
        return [np.flatnonzero(owners == owner) for owner in np.unique(owners)]

    def predict(self, folds: Indices) -> Array:
        probabilities = np.zeros((len(self.y), self.y.max() + 1))
        for scope in self.scopes():
            for fold in np.unique(folds[scope]):
                train, test = scope[folds[scope] != fold], scope[folds[scope] == fold]
                model = make_pipeline(*self.task.peer(), LogisticRegression(max_iter=1000))
                probabilities[test] = model.fit(self.x[train], self.y[train]).predict_proba(self.x[test])
        return probabilities

    def score(self, probabilities: Array) -> float:
        is_auc = self.task.metric == "roc-auc"
        return float(roc_auc_score(self.y, probabilities[:, 1]) if is_auc else np.mean(probabilities.argmax(1) == self.y))


def measure(folder: Path, name: str) -> str:
    task, peer = TASKS[name], Peer(folder, name)
    figures: defaultdict[str, list[float]] = defaultdict(list)
    for seed in SEEDS:
        run = ["run", f"{name}.yaml", f"--set=seed={seed}", "--no-reuse", "--json"]
        started = time.monotonic()
        result = json.loads(eegsearch(folder, *run))["results"][0]
        figures["seconds"].append(time.monotonic() - started)
        figures["auto"].append(100 * result["test"]["score"])
        for control in result["controls"]:
            figures[f"control {control['name']}"].append(100 * control["score"])

        eegsearch(folder, *run, f"--set=space={task.textbook}", f"--set=protocol.metric={task.metric}")
        table = eegsearch(folder, "results", "latest", "--format", "csv", "--table", "predictions")
        rows = sorted(csv.DictReader(table.splitlines()), key=lambda row: int(row["segment"]))
        ours = np.array([[float(value) for key, value in row.items() if key.startswith("p_")] for row in rows])
        theirs = peer.predict(np.array([int(row["fold"]) for row in rows]))
        figures["our textbook"].append(100 * peer.score(ours))
        figures["pyRiemann, same folds"].append(100 * peer.score(theirs))
        figures["predictions that agree"].append(100 * float(np.mean(ours.argmax(1) == theirs.argmax(1))))
    figures["pyRiemann, GroupKFold"].append(100 * peer.score(peer.predict(peer.own_folds())))
    lines = [f"  {key:<26}{mean(values):6.1f}   {' '.join(f'{value:.1f}' for value in values)}" for key, values in figures.items()]
    return "\n".join([f"{name} ({task.metric} x 100: the mean, and each seed)", *lines])


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for recordings in Path(sys.argv[1]).resolve().iterdir():
            (folder / recordings.name).symlink_to(recordings)
        eegsearch(folder, "--version")
        for name in sys.argv[2:] or TASKS:
            (folder / f"{name}.yaml").write_text((ROOT / "examples" / f"{name}.yaml").read_text())
            print(measure(folder, name), flush=True)


if __name__ == "__main__":
    main()
