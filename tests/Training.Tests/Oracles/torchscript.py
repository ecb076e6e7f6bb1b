"""Writes torchscript.pt, a small scripted network, and what PyTorch's own training makes of it.

    python tests/Training.Tests/Oracles/torchscript.py
"""

import io
import json
import zipfile
from pathlib import Path

import torch
from torch import Tensor, nn

HERE = Path(__file__).parent


class Net(nn.Module):
    """Takes four channels of any length. It has each kind of layer that keeps a mode or a state."""

    def __init__(self) -> None:
        super().__init__()
        self.features = nn.Sequential(nn.Conv1d(4, 6, 3, padding=1), nn.BatchNorm1d(6), nn.ELU(), nn.AdaptiveAvgPool1d(3))
        self.attention = nn.MultiheadAttention(6, 2, batch_first=True)
        self.gru = nn.GRU(6, 5, batch_first=True)
        self.dropout = nn.Dropout(0.1)
        self.head = nn.Linear(5, 2)
        self.register_buffer("mask", torch.full((3, 3), -torch.inf).triu(1))

    def forward(self, x: Tensor) -> Tensor:
        steps = self.features(x).transpose(1, 2)
        steps = steps + self.attention(steps, steps, steps, attn_mask=self.mask)[0]
        return self.head(self.dropout(self.gru(steps)[0][:, -1]))


def main() -> None:
    torch.manual_seed(1)
    net = Net()
    saved = io.BytesIO()
    torch.jit.save(torch.jit.script(net), saved)

    # The debugging records hold this machine's paths.
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(HERE / "torchscript.pt", "w", zipfile.ZIP_DEFLATED) as target:
        for entry in source.namelist():
            if not entry.endswith("debug_pkl"):
                target.writestr(zipfile.ZipInfo(entry), source.read(entry), zipfile.ZIP_DEFLATED)

    # Three steps of SGD on one batch. A frozen dropout does nothing, so no random numbers are drawn.
    x = torch.sin(torch.arange(6 * 4 * 16) ** 2 % 101).reshape(6, 4, 16)
    optimizer = torch.optim.SGD(net.parameters(), lr=0.5)
    net.dropout.eval()
    losses = []
    for _ in range(3):
        optimizer.zero_grad()
        loss = nn.functional.cross_entropy(net(x), torch.arange(6) % 2)
        loss.backward()
        optimizer.step()
        losses.append(loss.item())
    expected = {"losses": losses, "probabilities": net.eval()(x).softmax(1).flatten().tolist()}
    (HERE / "torchscript.json").write_text(json.dumps(expected, indent=1) + "\n")


if __name__ == "__main__":
    main()
