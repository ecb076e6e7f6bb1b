"""Files as today's PyTorch saves them, rightly and wrongly."""

import pickle
import re
import zipfile
from pathlib import Path

import pytest
import torch
from numpy.typing import ArrayLike
from torch import Tensor, nn

import eegsearch

pytestmark = pytest.mark.filterwarnings(
    "ignore::eegsearch.SearchWarning", "ignore:.*torch.jit", "ignore::torch.jit.TracerWarning"
)

EXAMPLE = torch.randn(2, 4, 64)


def network(*middle: nn.Module, channels: int = 4, classes: int = 2) -> nn.Sequential:
    return nn.Sequential(
        nn.Conv1d(channels, 4, 5), *middle, nn.AdaptiveAvgPool1d(1), nn.Flatten(), nn.Linear(4, classes)
    )


class Pair(nn.Module):
    def forward(self, x: Tensor) -> tuple[Tensor, Tensor]:
        return x, x


class Named(nn.Module):
    def forward(self, x: Tensor) -> dict[str, Tensor]:
        return {"logits": x}


class Recurrent(nn.Module):
    def __init__(self, batch_first: bool) -> None:
        super().__init__()
        self.gru = nn.GRU(4, 4, batch_first=batch_first)
        self.attention = nn.TransformerEncoderLayer(4, 2, 8, dropout=0.0, batch_first=True)

    def forward(self, x: Tensor) -> Tensor:
        steps: Tensor = self.attention(self.gru(x.transpose(1, 2))[0])
        return steps.transpose(1, 2)


def script(module: nn.Module, name: str) -> None:
    torch.jit.save(torch.jit.script(module), name)


def trace(module: nn.Module, name: str) -> None:
    torch.jit.save(torch.jit.trace(module, EXAMPLE, check_trace=False), name)


def refusals(arrays: dict[str, ArrayLike]) -> dict[str, str]:
    """Plans a search of every file in the folder, and returns each file's error."""
    with pytest.raises(eegsearch.InputError) as refused:
        eegsearch.plan(arrays, {"model": "torchscript", "file": sorted(Path().glob("*.pt"))}, "holdout")
    parts = re.split(r"(?m)^([\w-]+)\.pt: ", str(refused.value))
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def assert_each_says(found: dict[str, str], expected: dict[str, str]) -> None:
    assert found.keys() == expected.keys()
    for name, pattern in expected.items():
        assert re.search(pattern, found[name], re.DOTALL), f"{name}: {found[name]}"


def test_files_that_are_not_torchscript_are_named_with_the_lines_that_mend_them(arrays: dict[str, ArrayLike]) -> None:
    script(network(), "good.pt")
    torch.save(network().state_dict(), "weights.pt")
    torch.save({"epoch": 3, "model": network().state_dict()}, "checkpoint.pt")
    torch.save(network(), "module.pt")
    Path("pickle.pt").write_bytes(pickle.dumps(network()))
    torch.export.save(torch.export.export(network(), (EXAMPLE,)), "exported.pt2")
    Path("exported.pt2").rename("exported.pt")
    Path("cut.pt").write_bytes(Path("good.pt").read_bytes()[:2000])
    Path("empty.pt").touch()
    weight = torch.jit.load("good.pt").state_dict()["0.weight"].numpy().tobytes()
    Path("flipped.pt").write_bytes(Path("good.pt").read_bytes().replace(weight, weight[::-1]))

    assert_each_says(
        refusals(arrays),
        {
            "weights": "a state_dict.*load_state_dict.*torch.jit.script",
            "checkpoint": "a state_dict",
            "module": "a pickle.*torch.load.*torch.jit.script",
            "pickle": "a pickle.*torch.jit.script",
            "exported": "torch.export.*torch.jit.script",
            "cut": "cut short",
            "flipped": "damaged",
            "empty": "not a TorchScript file",
        },
    )


def test_modules_that_would_fail_or_mislead_are_refused_before_training(arrays: dict[str, ArrayLike]) -> None:
    script(network(nn.BatchNorm1d(4), nn.Dropout(0.5), Recurrent(batch_first=True)), "good.pt")
    trace(network(nn.ELU()), "good-trace.pt")
    script(network(channels=22), "channels.pt")
    script(network(classes=4), "classes.pt")
    script(network().append(Pair()), "tuple.pt")
    script(network().append(Named()), "dict.pt")
    script(network().double(), "double.pt")
    trace(network(nn.Dropout(0.5)), "dropout-on.pt")
    trace(network(nn.Dropout(0.5)).eval(), "dropout-off.pt")
    trace(network(nn.BatchNorm1d(4)), "norm-on.pt")
    script(network(Recurrent(batch_first=False)), "time-first.pt")
    script(network(nn.BatchNorm1d(4, momentum=None)), "counter.pt")
    torch.jit.save(torch.jit.freeze(torch.jit.script(network().eval())), "constant.pt")
    for name, call in {"newer": b"torch.elu_of_tomorrow(", "new-argument": b"torch.elu('tomorrow', "}.items():
        with zipfile.ZipFile("good-trace.pt") as source, zipfile.ZipFile(f"{name}.pt", "w") as target:
            for entry in source.namelist():
                target.writestr(entry, source.read(entry).replace(b"torch.elu(", call))

    assert_each_says(
        refusals(arrays),
        {
            "channels": "3 x 4 channels x 64 samples.*22 channels.*unsqueeze",
            "classes": "gives 3 x 4, and must give 3 x 2.*Linear",
            "tuple": "a tuple.*class Logits",
            "dict": "or dict",
            "double": r"net\.float\(\)",
            "dropout-on": "dropout is stuck.*torch.jit.script",
            "dropout-off": "dropout is stuck.*torch.jit.script",
            "norm-on": "depends on the others in the batch",
            "time-first": "batch_first=True",
            "counter": "momentum=None",
            "constant": "no weights left",
            "new-argument": "uses aten::elu in a form",
            "newer": "aten::elu_of_tomorrow",
        },
    )


def test_a_softmax_and_a_batch_norm_traced_in_eval_mode_get_warnings(arrays: dict[str, ArrayLike]) -> None:
    trace(network(nn.BatchNorm1d(4)).append(nn.Softmax(1)).eval(), "net.pt")

    warnings = eegsearch.plan(arrays, {"model": "torchscript", "file": "net.pt", "weights": "fresh"}, "holdout")[
        "warnings"
    ]

    assert [re.findall("softmax|batch norms|leak", warning) for warning in warnings] == [["softmax"], ["batch norms"]]
