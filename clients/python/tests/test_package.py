"""The package, as a user meets it."""

import os
import re
import signal
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import mne
import numpy as np
import pandas as pd
import pytest
import torch
from IPython.core.formatters import DisplayFormatter
from numpy.typing import ArrayLike
from torch import Tensor, nn

import eegsearch
from eegsearch._command import program

pytestmark = pytest.mark.filterwarnings("ignore::eegsearch.SearchWarning", "ignore:.*torch.jit")

Arrays = dict[str, ArrayLike]
TWO_BY_TWO = {"kind": "nested-cv", "outer_folds": 2, "inner_folds": 2}
QUICK = {"epochs": 8, "learning_rate": 0.01, "batch_size": 16}


class Small(nn.Module):
    def __init__(self, n_chans: int = 4, filters: int = 4) -> None:
        super().__init__()
        self.body = nn.Sequential(nn.Conv1d(n_chans, filters, 5), nn.BatchNorm1d(filters), nn.ELU(), nn.Dropout(0.2))
        self.head = nn.Linear(filters, 2)

    def forward(self, x: Tensor) -> Tensor:
        logits: Tensor = self.head(self.body(x).mean(2))
        return logits


class Unscriptable(Small):
    """The compiler takes no function with **arguments."""

    def forward(self, x: Tensor) -> Tensor:
        logits: Tensor = self.head(mean_over(self.body(x), dim=2))
        return logits


class UnscriptableWithAMode(Unscriptable):
    def forward(self, x: Tensor) -> Tensor:
        return super().forward(nn.functional.dropout(x, 0.5, self.training))


class MaxNormByData(nn.Conv1d):
    def forward(self, input: Tensor) -> Tensor:
        self.weight.data = torch.renorm(self.weight.data, 2, 0, 1.0)
        return super().forward(input)


class MaxNormInPlace(nn.Conv1d):
    def forward(self, input: Tensor) -> Tensor:
        with torch.no_grad():
            self.weight.renorm_(2, 0, 1.0)
        output: Tensor = self._conv_forward(input, self.weight, self.bias)
        return output


def mean_over(steps: Tensor, **axis: int) -> Tensor:
    return steps.mean(axis["dim"])


def epochs_of(arrays: Arrays) -> mne.EpochsArray:
    labels = np.asarray(arrays["y"]) == "left"
    events = np.column_stack([200 * np.arange(len(labels)), np.zeros(len(labels), int), 1 + labels])
    return mne.EpochsArray(
        1e-6 * np.asarray(arrays["X"]),
        mne.create_info(["C3", "C4", "Cz", "Pz"], 64, "eeg"),
        events,
        event_id={"right": 1, "left": 2},
        metadata=pd.DataFrame({"subject": arrays["subject"]}),
        verbose="error",
    )


@pytest.fixture
def service(monkeypatch: pytest.MonkeyPatch) -> Iterator[str]:
    monkeypatch.setenv("EEGSEARCH_WORKER_TOKEN", "worker")
    serve = [*program(), "coordinator", "--port", "0", "--http-port", "0", "--allow-torchscript"]
    with subprocess.Popen(
        serve, stderr=subprocess.PIPE, text=True, env=os.environ | {"EEGSEARCH_TOKEN": "client"}
    ) as coordinator:
        address = next(filter(None, (re.search(r"gRPC on (\S+),", line) for line in coordinator.stderr or ())))[1]
        with subprocess.Popen(
            [*program(), "worker", "--server", address, "--slots", "1", "--allow-torchscript"]
        ) as worker:
            yield address
            worker.terminate()
        coordinator.terminate()


def test_the_manuals_page_goes_from_epochs_to_a_data_frame_in_under_15_lines(arrays: Arrays) -> None:
    page = (Path(__file__).parents[3] / "docs" / "python.md").read_text()
    code = re.findall(r"```python\n(.*?)```", page, re.DOTALL)[0]
    epochs_of(arrays).save("study-epo.fif")
    Path("page.py").write_text(code + "candidates.to_csv('candidates.csv')\n")

    printed = subprocess.run([sys.executable, "page.py"], check=True, stdout=subprocess.PIPE, text=True).stdout

    assert len(code.splitlines()) < 15
    assert float(printed.splitlines()[-1]) > 0.9
    tried = pd.read_csv("candidates.csv").groupby(["filters", "learning_rate"]).size()
    assert tried.to_dict() == {(4, 0.001): 3, (4, 0.01): 3, (8, 0.001): 3, (8, 0.01): 3}


@pytest.mark.parametrize(
    "more",
    [
        {},
        {
            "model": Unscriptable,
            "scale": "example",
            "window": 0.5,
            "stride": 0.25,
            "augment": "subsample",
            "baseline": [0, 0.25],
        },
    ],
)
def test_export_gives_a_file_with_which_pytorch_predicts_as_we_did(arrays: Arrays, more: dict[str, object]) -> None:
    network = Small()
    before = {name: values.clone() for name, values in network.state_dict().items()}
    result = eegsearch.run(arrays, {"model": network, **QUICK, **more}, "holdout", progress=False)

    [folder] = result.export("models", fold=0)

    reported, model = result.table("predictions"), torch.jit.load(folder / "model.pt")
    with torch.no_grad():
        probabilities = model(torch.tensor(np.asarray(arrays["X"])[reported["segment"]])).softmax(1)
    columns = [column for column in reported.columns if column.startswith("p_")]
    np.testing.assert_allclose(probabilities, reported[columns], atol=1e-5)
    assert set(reported["label"]) == {"left", "None"}
    assert result.score == (reported["label"] == reported["predicted"]).mean()
    assert network.training and all(torch.equal(values, before[name]) for name, values in network.state_dict().items())
    network.load_state_dict(model.state_dict())
    assert not torch.equal(network.state_dict()["body.1.running_mean"], before["body.1.running_mean"])
    assert all(__file__.encode() not in file.read_bytes() for file in folder.iterdir())


def test_a_service_gives_the_results_of_a_local_run_and_the_report_shows(arrays: Arrays, service: str) -> None:
    epochs = epochs_of(arrays)
    by_subject = {f"P{number}": epochs[f"subject == 'P{number}'"] for number in range(6)}
    space = {"model": [Small, "eegnet"], "filters": np.int64(4), **QUICK}

    with pytest.warns(eegsearch.SearchWarning, match="leak which EegSearch cannot see"):
        remote = eegsearch.run(by_subject, space, TWO_BY_TWO, server=service, token="client", name="<b>mine</b>")
    local = eegsearch.run(by_subject, space, TWO_BY_TWO, database="own.db")

    assert remote.json["results"] == local.json["results"]
    assert eegsearch.load(server=service, token="client").id == remote.id
    shown = DisplayFormatter().format(remote)[0]["text/html"]
    assert shown.startswith("<iframe") and "mine" in shown and "<b>" not in shown
    with pytest.raises(eegsearch.EegSearchError, match="refused the token"):
        eegsearch.load(server=service, token="wrong")


def test_an_interrupt_stops_the_command_and_the_same_call_carries_on(arrays: Arrays) -> None:
    np.savez("data.npz", **arrays)  # type: ignore[arg-type]
    Path("script.py").write_text(
        "import eegsearch, numpy, signal, torch\n"
        # A job that a shell started in the background inherits an ignored SIGINT.
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "def net(n_chans, n_times): return torch.nn.Sequential(torch.nn.Flatten(), torch.nn.Linear(n_chans * n_times, 2))\n"
        f"eegsearch.run(dict(numpy.load('data.npz')), dict(model=net, epochs=100, batch_size=8), {TWO_BY_TWO},\n"
        "    options=['--slots', '1'])\n"
    )
    with subprocess.Popen([sys.executable, "script.py"], stderr=subprocess.PIPE, text=True) as script:
        next(line for line in script.stderr or () if re.search(r" [1-5]/6 trials", line))
        script.send_signal(signal.SIGINT)
        assert "KeyboardInterrupt" in script.communicate()[1]

    counts = eegsearch.load().json["counts"]
    again = subprocess.run([sys.executable, "script.py"], check=True, stderr=subprocess.PIPE, text=True)

    assert counts["running"] == 0 and 0 < counts["finished"] < 6
    assert "carries on from" in again.stderr


def test_progress_in_a_notebook_replaces_one_line(arrays: Arrays, monkeypatch: pytest.MonkeyPatch) -> None:
    from IPython.core.interactiveshell import InteractiveShell

    published: list[tuple[object, bool]] = []
    monkeypatch.setitem(sys.modules, "ipykernel", sys)
    monkeypatch.setattr(
        InteractiveShell.instance().display_pub,
        "publish",
        lambda data, update=False, **_: published.append((data["text/plain"], update)),
    )

    eegsearch.run(arrays, {"model": "mdm"}, "holdout")

    assert [update for _, update in published] == [False] + [True] * (len(published) - 1)
    assert any("100%" in str(text) for text, _ in published)


@pytest.mark.parametrize(
    ("space", "message"),
    [
        ({"model": "eegnet", "learning_rte": 0.1}, "^The model eegnet has no parameter 'learning_rte'. Did you mean"),
        ({"model": Small, "filters": {"min": 2, "max": 8}}, "cannot be a range"),
        ({"model": lambda: 3}, "must be a torch.nn.Module"),
        ({"model": UnscriptableWithAMode}, "tracing would lose"),
        ({"model": "eegnet", "epochs": {1, 2}}, "but not"),
    ],
)
def test_a_bad_space_raises_an_input_error(arrays: Arrays, space: dict[str, object], message: str) -> None:
    with pytest.raises(eegsearch.InputError, match=message):
        eegsearch.run(arrays, space, "holdout")


def test_a_max_norm_that_tracing_loses_gets_a_warning_whose_remedy_works(arrays: Arrays) -> None:
    def network(convolution: type[nn.Conv1d]) -> nn.Module:
        built = Unscriptable()
        built.body[0] = convolution(4, 4, 5)
        return built

    space = {"model": network, "convolution": [MaxNormByData, MaxNormInPlace], "weights": "fresh"}
    with pytest.warns(eegsearch.SearchWarning, match="renorm_") as caught:
        eegsearch.plan(arrays, space, "holdout")

    assert sum("max-norm" in str(warning.message) for warning in caught) == 1


def test_bad_data_and_a_missing_command_are_named(arrays: Arrays, monkeypatch: pytest.MonkeyPatch) -> None:
    with pytest.raises(eegsearch.InputError, match="needs X"):
        eegsearch.run({"x": arrays["X"]}, "auto")
    with pytest.raises(eegsearch.InputError, match="none missing"):
        eegsearch.run({**arrays, "y": pd.Series(["a", None] * 60)}, "auto")
    monkeypatch.setenv("EEGSEARCH_COMMAND", "no-such-program")
    with pytest.raises(eegsearch.EegSearchError, match="EEGSEARCH_COMMAND"):
        eegsearch.run(arrays, "auto")


def test_arrays_need_only_numpy(arrays: Arrays) -> None:
    np.savez("data.npz", **arrays)  # type: ignore[arg-type]
    script = (
        "import sys; sys.modules.update(torch=None, mne=None, pandas=None, IPython=None); import eegsearch, numpy\n"
        "print(eegsearch.run(dict(numpy.load('data.npz')), dict(model='erp-lda'), 'holdout').score)"
    )

    assert float(subprocess.run([sys.executable, "-c", script], check=True, stdout=subprocess.PIPE).stdout) > 0.9
