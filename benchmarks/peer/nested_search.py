"""searches/one-subject.yaml as a competent user writes it with MNE, PyTorch, scikit-learn and Optuna, on every core.

Usage: nested_search.py EEGMMIDB-FOLDER [--extrapolate]

--extrapolate times a few epochs in place of the search, and works out what the 128-candidate grid on 4 x 4 folds would take.
"""

import itertools
import json
import sys
import time
import warnings
from pathlib import Path

import mne
import networks
import numpy as np
import optuna
import torch
from sklearn.model_selection import StratifiedKFold
from steps import use_our_allocator

GRID: dict[str, list[str | float]] = {"activation": ["elu", "relu"], "rate": [0.001, 0.01], "epochs": [5, 10, 15, 20], "loss": ["nll", "cross-entropy"]}
BATCH = 64


def load(folder):
    parts = []
    for run in (4, 8, 12):
        raw = mne.io.read_raw_edf(folder / "S001" / f"S001R{run:02}.edf", preload=True)
        events, _ = mne.events_from_annotations(raw, event_id={"T1": 1, "T2": 2})
        parts.append(mne.Epochs(raw, events, tmin=0, tmax=4 - 1 / raw.info["sfreq"], baseline=None, preload=True))
    signals = np.concatenate([part.get_data() for part in parts]) * 1e6
    return torch.tensor(signals, dtype=torch.float32), torch.tensor(np.concatenate([part.events[:, 2] - 1 for part in parts]))


def score(signals, labels, train, test, activation, rate, epochs, loss):
    scaled = (signals - signals[train].mean((0, 2), keepdim=True)) / signals[train].std((0, 2), keepdim=True)
    network = networks.build("eegnet", signals.shape[1], signals.shape[2], 2, activation=activation)
    optimizer = torch.optim.Adam(network.parameters(), rate)
    for _ in range(epochs):
        for batch in torch.tensor(np.random.permutation(train)).split(BATCH):
            optimizer.zero_grad(set_to_none=True)
            logits = network(scaled[batch])
            if loss == "nll":
                torch.nn.functional.nll_loss(logits.log_softmax(1), labels[batch]).backward()
            else:
                torch.nn.functional.cross_entropy(logits, labels[batch]).backward()
            optimizer.step()
            networks.limit_norms(network)
    with torch.no_grad():
        return (network.eval()(scaled[test]).argmax(1) == labels[test]).float().mean().item()


def folds(labels, among, count):
    return [(among[train], among[test]) for train, test in StratifiedKFold(count, shuffle=True, random_state=1).split(among, labels[among])]


def search(signals, labels):
    accuracies = []
    for outer_train, outer_test in folds(labels, np.arange(len(labels)), 2):
        def objective(trial, outer_train=outer_train):
            settings = {name: trial.suggest_categorical(name, values) for name, values in GRID.items()}
            return np.mean([score(signals, labels, train, validation, **settings) for train, validation in folds(labels, outer_train, 2)])

        study = optuna.create_study(direction="maximize", sampler=optuna.samplers.GridSampler(GRID))
        study.optimize(objective, n_trials=len(list(itertools.product(*GRID.values()))))
        accuracies.append(score(signals, labels, outer_train, outer_test, **study.best_params))
    return {"accuracy": np.mean(accuracies)}


def extrapolate(signals, labels):
    timed = 40
    train, validation = folds(labels, folds(labels, np.arange(len(labels)), 4)[0][0], 4)[0]
    score(signals, labels, train, validation, "elu", 0.001, 2, "nll")
    started = time.perf_counter()
    score(signals, labels, train, validation, "elu", 0.001, timed, "nll")
    epochs = 4 * 4 * (4 * 4 * 2) * (20 + 40 + 60 + 80)
    return {"seconds": (time.perf_counter() - started) / timed * epochs}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    mne.set_log_level("error")
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    use_our_allocator()
    torch.set_flush_denormal(True)
    print(json.dumps((extrapolate if "--extrapolate" in sys.argv else search)(*load(Path(sys.argv[1])))))
