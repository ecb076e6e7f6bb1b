"""Saves a user's networks as TorchScript. PyTorch has deprecated it, so no user's code should have to call it."""

import copy
import inspect
import itertools
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from ._command import InputError, warn

if TYPE_CHECKING:
    from torch import Tensor
    from torch.nn import Module

Builder: TypeAlias = Callable[..., object]

# Braindecode's names for the size of the input, which a builder may take.
SHAPE_ARGUMENTS = ("n_chans", "n_times", "n_outputs", "sfreq")
MAX_NETWORKS = 1000
MAX_NAME_LENGTH = 150
LOST_CONSTRAINT = """{} had to be traced, which loses an assignment to .data, such as a max-norm. To keep it, write:
    def forward(self, x):
        with torch.no_grad():
            self.weight.renorm_(2, 0, self.max_norm)
        return self._conv_forward(x, self.weight, self.bias)"""


@dataclass(frozen=True)
class Shape:
    """A prepared dataset's segments, as the command reports them."""

    n_chans: int
    n_times: int
    n_outputs: int
    sfreq: float


class NetworkWriter:
    """Turns blocks of a space whose `model` is a network, or builds one, into blocks of TorchScript files."""

    def __init__(self, folder: Path, seed: int, measure: Callable[[], Shape]) -> None:
        self._folder = folder
        self._seed = seed
        self._measure = measure
        self.arguments: dict[str, dict[str, object]] = {}
        """The arguments that each file's network was built with."""

    def blocks(self, block: Mapping[str, object]) -> Iterator[Mapping[str, object]]:
        given = block.get("model")
        models = list(given) if isinstance(given, list | tuple) else [given]
        if names := [model for model in models if not callable(model)]:
            yield block if len(names) == len(models) else {**block, "model": names}
        for model in filter(callable, models):
            yield self._block_of(model, block)

    def _block_of(self, model: Builder, block: Mapping[str, object]) -> Mapping[str, object]:
        import torch

        build: Builder = (lambda: copy.deepcopy(model)) if isinstance(model, torch.nn.Module) else model
        takes = inspect.signature(build).parameters
        own = {name: _values(name, given) for name, given in block.items() if name in takes and name != "model"}
        shape = {name: getattr(self._measure(), name) for name in SHAPE_ARGUMENTS if name in takes and name not in own}
        combinations = list(itertools.islice(itertools.product(*own.values()), MAX_NETWORKS + 1))
        if len(combinations) > MAX_NETWORKS:
            raise InputError(f"{', '.join(own)} make more than {MAX_NETWORKS:,} networks. List fewer values.")

        files = []
        for values in combinations:
            arguments = dict(zip(own, values, strict=True))
            files.append(self._name(getattr(model, "__name__", type(model).__name__), arguments))
            with torch.random.fork_rng(devices=[]):
                torch.default_generator.manual_seed(self._seed)
                self._save(build(**shape, **arguments), files[-1], shape | arguments)
        return {
            **{name: given for name, given in block.items() if name not in own},
            "model": "torchscript",
            "file": files,
        }

    def _name(self, stem: str, arguments: dict[str, object]) -> str:
        shown = [f"{name}={getattr(value, '__name__', value)}" for name, value in arguments.items()]
        stem = re.sub(r"[^\w=.,-]+", "_", ",".join([stem.strip("<>"), *shown]))[:MAX_NAME_LENGTH]
        taken = {name.casefold() for name in self.arguments}
        names = (f"{stem}{f'-{number}' if number > 1 else ''}.pt" for number in itertools.count(1))
        name = next(name for name in names if name.casefold() not in taken)
        self.arguments[name] = arguments
        return name

    def _save(self, network: object, name: str, arguments: Mapping[str, object]) -> None:
        import torch

        if not isinstance(network, torch.nn.Module):
            raise InputError(
                f"{name}: a model must be a torch.nn.Module or build one, but gave {type(network).__name__}."
            )

        def example() -> "Tensor":
            shape = self._measure()
            sizes = [arguments.get(size, getattr(shape, size)) for size in ("n_chans", "n_times")]
            return torch.randn(2, *(int(str(size)) for size in sizes))

        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", message=r".*torch\.jit\..*(deprecated|not supported)")
            try:
                torch.jit.save(_scripted(network.cpu().eval(), example), self._folder / name)
            except InputError:
                raise
            except Exception as failure:
                cause = str(failure).strip().splitlines()[0]
                raise InputError(
                    f"{name} can be neither scripted nor traced on batch x channels x samples: {cause}"
                ) from failure


def _values(name: str, given: object) -> list[object]:
    if isinstance(given, Mapping) and "min" in given:
        raise InputError(f"'{name}' builds the network, so it cannot be a range. List its values.")
    values = list(given) if isinstance(given, list | range | np.ndarray) else [given]
    return [value.item() if isinstance(value, np.generic) else value for value in values]


def _scripted(network: "Module", example: Callable[[], "Tensor"]) -> "Module":
    """Scripts a network. One that is beyond the compiler is traced, around those of its parts that can be scripted."""
    import torch

    # A size that was worked out with NumPy is of a type that the compiler refuses.
    for part in network.modules():
        vars(part).update({name: value.item() for name, value in vars(part).items() if isinstance(value, np.generic)})
    if any(torch.nn.parameter.is_lazy(weight) for weight in network.parameters()):
        network(example())
    if (scripted := _try_script(network)) is not None:
        return scripted

    # A trace keeps only the path that one call took. That is right only if nothing but the scripted parts asks
    # whether the network is training.
    batch = example()
    _script_parts(network)
    traced: Module = torch.jit.trace(network, batch, check_trace=False)
    if not _train_alike(traced, network, batch, gain=1):
        raise InputError(
            f"{type(network).__name__} cannot be scripted, and tracing would lose what it does in training. "
            "Put whatever reads self.training into a small module of its own, such as nn.Dropout in place of F.dropout."
        )
    if not _train_alike(traced, network, batch, gain=10):
        warn([LOST_CONSTRAINT.format(type(network).__name__)])
    return traced


def _train_alike(first: "Module", second: "Module", batch: "Tensor", gain: float) -> bool:
    """Whether a training call leaves two networks with the same output and weights. The gain makes constraints act."""
    import torch

    def after_a_call(network: "Module") -> "Tensor":
        torch.default_generator.manual_seed(0)
        for weight in network.parameters():
            weight.mul_(gain)
        output = network.train()(batch)
        weights = [weight for _, weight in sorted(network.named_parameters())]

        # The command explains an output that is not a tensor.
        return torch.cat([part.flatten() for part in [output, *weights] if isinstance(part, torch.Tensor)])

    with torch.no_grad():
        found, expected = after_a_call(copy.deepcopy(first)), after_a_call(copy.deepcopy(second))
    return found.shape == expected.shape and torch.allclose(found, expected, rtol=1e-3, atol=1e-5, equal_nan=True)


def _script_parts(network: "Module") -> None:
    for name, part in network.named_children():
        has_parts = next(part.children(), None) is not None and not type(part).__module__.startswith(
            "torch.nn.modules."
        )
        is_container = type(part).__module__ == "torch.nn.modules.container"
        if not has_parts and not is_container and (scripted := _try_script(part)) is not None:
            setattr(network, name, scripted)
        else:
            _script_parts(part)


def _try_script(network: "Module") -> "Module | None":
    import torch

    try:
        scripted: Module = torch.jit.script(network)
    # The compiler reports what it cannot take with errors of many kinds.
    except Exception:  # noqa: BLE001
        return None
    return scripted
