"""EEGNet written in PyTorch and trained through `torchscript`: its speed beside a plain loop, and its score beside ours.

    python benchmarks/own_network.py speed|score [COMMAND]

Both read the recordings of examples/physionet.yaml. COMMAND is ./eegsearch unless it is given.
"""

import csv
import io
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import torch
from torch import Tensor, nn

SEARCH = "examples/physionet.yaml"
CHANNELS, SAMPLES, BATCH = 64, 480, 32


class EegNet(nn.Module):
    """Lawhern and others (2018), with the defaults of our `eegnet`."""

    def __init__(self) -> None:
        super().__init__()
        self.temporal = nn.Sequential(nn.ZeroPad2d((31, 32, 0, 0)), nn.Conv2d(1, 8, (1, 64), bias=False), nn.BatchNorm2d(8, 1e-3))
        self.spatial = nn.Conv2d(8, 16, (CHANNELS, 1), groups=8, bias=False)
        self.separable = nn.Sequential(
            *(nn.BatchNorm2d(16, 1e-3), nn.ELU(), nn.AvgPool2d((1, 4)), nn.Dropout(0.5)),
            *(nn.ZeroPad2d((7, 8, 0, 0)), nn.Conv2d(16, 16, (1, 16), groups=16, bias=False), nn.Conv2d(16, 16, 1, bias=False)),
            *(nn.BatchNorm2d(16, 1e-3), nn.ELU(), nn.AvgPool2d((1, 8)), nn.Dropout(0.5), nn.Flatten()),
        )
        self.classifier = nn.Linear(16 * (SAMPLES // 32), 2)

    def forward(self, x: Tensor) -> Tensor:
        with torch.no_grad():
            self.spatial.weight.renorm_(2, 0, 1.0)
            self.classifier.weight.renorm_(2, 0, 0.25)
        return self.classifier(self.separable(self.spatial(self.temporal(x.unsqueeze(1)))))


def call(command: str, *arguments: str) -> str:
    return subprocess.run([command, *arguments], check=True, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True).stdout


def plain_epoch(examples: int, validated: int) -> float:
    """The median seconds of an epoch of training and validation, in the loop that a user would write."""
    torch.set_num_threads(1)
    net, signals, labels = EegNet(), torch.randn(examples, CHANNELS, SAMPLES), torch.arange(examples) % 2
    optimizer, seconds = torch.optim.Adam(net.parameters()), []
    for _ in range(6):
        started = time.perf_counter()
        net.train()
        for batch in torch.randperm(examples).split(BATCH):
            optimizer.zero_grad()
            nn.functional.cross_entropy(net(signals[batch]), labels[batch]).backward()
            optimizer.step()
        with torch.no_grad():
            for part in signals[:validated].split(BATCH):
                net.eval()(part)
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds)


def main() -> None:
    command = sys.argv[2] if len(sys.argv) > 2 else "./eegsearch"
    with tempfile.TemporaryDirectory() as folder:
        torch.jit.save(torch.jit.script(EegNet()), Path(folder) / "eegnet.pt")
        store = ["--database", f"{folder}/searches.db"]
        run = ["run", SEARCH, "--json", "--report", f"{folder}/report.html", *store]
        own = ["--set", "space.model=torchscript", "--set", f"space.file={folder}/eegnet.pt", "--set", "space.weights=fresh"]
        if sys.argv[1] == "score":
            for seed in (1, 2, 3):
                results = [json.loads(call(command, *run, "--set", f"seed={seed}", *more))["results"][0] for more in ([], own)]
                print(f"seed {seed}: eegnet {results[0]['test']['score']:.1%}, torchscript {results[1]['test']['score']:.1%}", flush=True)
            return

        # Six subjects train and two validate, with 45 segments each.
        one_trial = ["protocol={kind: holdout, split_by: subject, validation: 0.2, test: 0.2}", "space.learning_rate=0.001", "space.epochs=6"]
        call(command, *run, *own, "--slots", "1", *(word for setting in one_trial for word in ("--set", setting)))
        epochs = list(csv.DictReader(io.StringIO(call(command, "results", "latest", "--table", "epochs", *store))))
        ours, plain = statistics.median(float(epoch["seconds"]) for epoch in epochs), plain_epoch(270, 90)
        print(f"An epoch takes {ours:.2f} s through torchscript and {plain:.2f} s in PyTorch {torch.__version__}: {ours / plain:.2f} times")


if __name__ == "__main__":
    main()
