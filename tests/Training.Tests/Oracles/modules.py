"""Writes modules.json: what networks written in PyTorch give for the inputs of ModuleTests.cs.

Run it as: python3 modules.py > modules.json
"""
import json

import numpy as np
import torch
from torch import nn
from torch.nn import functional


def noise(seed, *shape):
    """SeededRandom.NextDouble less a half, so that the inputs need not be stored."""
    mixed = np.uint64(seed) + np.arange(1, np.prod(shape) + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    values = ((mixed ^ (mixed >> np.uint64(31))) >> np.uint64(11)) / 2.0**53 - 0.5
    return torch.tensor(values.reshape(shape))


class Residual(nn.Module):
    def __init__(self, inputs, dilation):
        super().__init__()
        self.first, self.first_norm = nn.Conv1d(inputs, 12, 4, dilation=dilation), nn.BatchNorm1d(12, 1e-3)
        self.second, self.second_norm = nn.Conv1d(12, 12, 4, dilation=dilation), nn.BatchNorm1d(12, 1e-3)
        self.shortcut = nn.Identity() if inputs == 12 else nn.Conv1d(inputs, 12, 1)
        self.past = (3 * dilation, 0)

    def forward(self, x):
        y = functional.elu(self.first_norm(self.first(functional.pad(x, self.past))))
        y = functional.elu(self.second_norm(self.second(functional.pad(y, self.past))))
        return functional.elu(y + self.shortcut(x))


class EegTcNet(nn.Module):
    def __init__(self):
        super().__init__()
        self.front = nn.Sequential(
            nn.Conv2d(1, 8, (1, 32), padding="same", bias=False), nn.BatchNorm2d(8, 1e-3),
            nn.Conv2d(8, 16, (4, 1), groups=8, bias=False), nn.BatchNorm2d(16, 1e-3), nn.ELU(), nn.AvgPool2d((1, 8)),
            nn.Conv2d(16, 16, (1, 16), padding="same", groups=16, bias=False), nn.Conv2d(16, 16, 1, bias=False),
            nn.BatchNorm2d(16, 1e-3), nn.ELU(), nn.AvgPool2d((1, 8)))
        self.tcn = nn.Sequential(Residual(16, 1), Residual(12, 2))
        self.dense = nn.Linear(12, 2)
        self.limits = [(self.front[2].weight, 1), (self.dense.weight, 0.25)]

    def forward(self, x):
        return self.dense(self.tcn(self.front(x[:, None])[:, :, 0])[:, :, -1])


def trained(network, samples):
    """The probabilities after three steps of SGD on one batch of eight examples."""
    network.double()
    weights = list(network.parameters())
    nn.utils.vector_to_parameters(2 * noise(1, sum(weight.numel() for weight in weights)), weights)
    x, y = noise(2, 8, 4, samples), torch.arange(8) % 2
    optimizer = torch.optim.SGD(weights, lr=0.1)
    for _ in range(3):
        optimizer.zero_grad()
        functional.cross_entropy(network(x), y).backward()
        optimizer.step()
        for weight, limit in network.limits:
            weight.data = weight.data.renorm(2, 0, limit)
    return network.eval()(x).softmax(1).flatten().tolist()


print(json.dumps({"eeg-tcnet": trained(EegTcNet(), 640)}))
