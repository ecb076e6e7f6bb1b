"""Writes modules.json: what networks written in PyTorch give for the inputs of ModuleTests.cs and ScheduleTests.cs.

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
    def __init__(self, inputs, dilation, filters=12):
        super().__init__()
        self.first, self.first_norm = nn.Conv1d(inputs, filters, 4, dilation=dilation), nn.BatchNorm1d(filters, 1e-3)
        self.second, self.second_norm = nn.Conv1d(filters, filters, 4, dilation=dilation), nn.BatchNorm1d(filters, 1e-3)
        self.shortcut = nn.Identity() if inputs == filters else nn.Conv1d(inputs, filters, 1)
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


class Attention(nn.Module):
    """Layer norm and self-attention, added to the input."""

    def __init__(self, width, heads, size, epsilon):
        super().__init__()
        self.norm = nn.LayerNorm(width, epsilon)
        self.maps = nn.ModuleList(nn.Linear(width, heads * size) for _ in "qkv")
        self.out = nn.Linear(heads * size, width)
        self.heads, self.size = heads, size

    def forward(self, x):
        q, k, v = (each(self.norm(x)).unflatten(2, (self.heads, self.size)) for each in self.maps)
        weights = (torch.einsum("bqhs,bkhs->bhqk", q, k) / self.size**0.5).softmax(3)
        return x + self.out(torch.einsum("bhqk,bkhs->bqhs", weights, v).flatten(2))


class AtcNet(nn.Module):
    def __init__(self):
        super().__init__()
        self.front = nn.Sequential(
            nn.Conv2d(1, 16, (1, 64), padding="same", bias=False), nn.BatchNorm2d(16, 1e-3),
            nn.Conv2d(16, 32, (4, 1), groups=16, bias=False), nn.BatchNorm2d(32, 1e-3), nn.ELU(), nn.AvgPool2d((1, 8)),
            nn.Conv2d(32, 32, (1, 16), padding="same", bias=False), nn.BatchNorm2d(32, 1e-3), nn.ELU(), nn.AvgPool2d((1, 7)))
        self.windows = nn.ModuleList(
            nn.ModuleList([Attention(32, 2, 8, 1e-6), nn.Sequential(Residual(32, 1, 32), Residual(32, 2, 32)), nn.Linear(32, 2)])
            for _ in range(5))
        self.limits = [(each.weight, 0.6) for each in self.modules() if isinstance(each, (nn.Conv1d, nn.Conv2d))]
        self.limits += [(dense.weight, 0.25) for _, _, dense in self.windows]

    def forward(self, x):
        steps = self.front(x[:, None])[:, :, 0].mT
        logits = [dense(tcn(attention(steps[:, start:steps.shape[1] - 4 + start]).mT)[:, :, -1])
                  for start, (attention, tcn, dense) in enumerate(self.windows)]
        return sum(logits) / 5


class Conformer(nn.Module):
    def __init__(self):
        super().__init__()
        self.front = nn.Sequential(nn.Conv2d(1, 40, (1, 25)), nn.Conv2d(40, 40, (4, 1)), nn.BatchNorm2d(40), nn.ELU(),
                                   nn.AvgPool2d((1, 75), (1, 15)), nn.Conv2d(40, 40, 1))
        self.blocks = nn.ModuleList(
            nn.ModuleList([Attention(40, 10, 4, 1e-5), nn.Sequential(nn.LayerNorm(40), nn.Linear(40, 160), nn.GELU(), nn.Linear(160, 40))])
            for _ in range(6))
        self.head = nn.Sequential(nn.Linear(200, 256), nn.ELU(), nn.Linear(256, 32), nn.ELU(), nn.Linear(32, 2))
        self.limits = []

    def forward(self, x):
        x = self.front(x[:, None])[:, :, 0].mT
        for attention, feed_forward in self.blocks:
            x = attention(x)
            x = x + feed_forward(x)
        return self.head(x.flatten(1))


def unit(inputs, outputs, kernel, padding="same", bias=False, groups=1):
    return nn.Sequential(nn.Conv2d(inputs, outputs, kernel, padding=padding, bias=bias, groups=groups), nn.BatchNorm2d(outputs, 1e-3), nn.ELU())


class EegInception(nn.Module):
    def __init__(self):
        super().__init__()
        self.first = nn.ModuleList(nn.Sequential(unit(1, 8, (1, k), bias=True), unit(8, 16, (4, 1), 0, groups=8)) for k in (64, 32, 16))
        self.second = nn.ModuleList(unit(48, 8, (1, k)) for k in (16, 8, 4))
        self.last = nn.Sequential(nn.AvgPool2d((1, 2)), unit(24, 12, (1, 8)), nn.AvgPool2d((1, 2)), unit(12, 6, (1, 4)),
                                  nn.AvgPool2d((1, 2)), nn.Flatten(), nn.Linear(24, 2))
        self.limits = []

    def forward(self, x):
        x = functional.avg_pool2d(torch.cat([branch(x[:, None]) for branch in self.first], 1), (1, 4))
        return self.last(torch.cat([branch(x) for branch in self.second], 1))


def scheduled(optimizer, schedule, momentum=0.0):
    """Two weights after each step of 12 epochs of 2 steps, on the loss whose gradient is the weights themselves plus 1."""
    weights = torch.tensor([0.5, -2.0], dtype=torch.double, requires_grad=True)
    rule = torch.optim.SGD([weights], 0.1, momentum) if optimizer == "sgd" else torch.optim.AdamW([weights], 0.1, weight_decay=0.2)
    schedules = torch.optim.lr_scheduler
    steps = {"constant": lambda: schedules.ConstantLR(rule, 1), "cosine": lambda: schedules.CosineAnnealingLR(rule, 24),
             "one-cycle": lambda: schedules.OneCycleLR(rule, 0.1, 24),
             "triangular": lambda: schedules.CyclicLR(rule, 1e-8, 0.1, 10, cycle_momentum=False)}[schedule]()
    path = []
    for _ in range(24):
        weights.grad = weights.detach() + 1
        rule.step()
        steps.step()
        path += weights.tolist()
    return path


def weighted_loss():
    """The loss and its gradient with balanced class weights and smoothing, for labels 0, 0, 0, 1, 2, 2."""
    logits = (4 * noise(3, 6, 3)).requires_grad_()
    loss = functional.cross_entropy(logits, torch.tensor([0, 0, 0, 1, 2, 2]), torch.tensor([2 / 3, 2, 1], dtype=torch.double), label_smoothing=0.1)
    loss.backward()
    return [loss.item(), *logits.grad.flatten().tolist()]


def trained(network, samples, size=0.5):
    """The probabilities after three steps of SGD on one batch of eight examples."""
    network.double()
    weights = list(network.parameters())
    nn.utils.vector_to_parameters(size * noise(1, sum(weight.numel() for weight in weights)), weights)
    x, y = noise(2, 8, 4, samples), torch.arange(8) % 2
    optimizer = torch.optim.SGD(weights, lr=0.1)
    for _ in range(3):
        optimizer.zero_grad()
        functional.cross_entropy(network(x), y).backward()
        optimizer.step()
        for weight, limit in network.limits:
            weight.data = weight.data.renorm(2, 0, limit)
    return network.eval()(x).softmax(1).flatten().tolist()


print(json.dumps({
    "eeg-tcnet": trained(EegTcNet(), 640, size=2),
    "atcnet": trained(AtcNet(), 640),
    "conformer": trained(Conformer(), 160),
    "eeg-inception": trained(EegInception(), 128),
    "loss": weighted_loss(),
    **{f"{optimizer} {schedule}": scheduled(optimizer, schedule, 0.9)
       for optimizer in ("sgd", "adamw") for schedule in ("constant", "cosine", "one-cycle", "triangular")},
}))
