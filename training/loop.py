"""The one training loop, and the export of what it has learnt."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from numpy.random import RandomState
from torch import Tensor, nn

from inpaint_app.core.networks.table import Network
from training.layers import HAS_BFLOAT16, load_convolutions

_CHECKPOINT = 250  # steps
_ROWS_A_STEP = 1024
_TYPICAL_BATCHES = 20
_WARM_UP = 100  # steps
_FALLING_SHARE = 0.7  # of the steps, at the end


class Task(NamedTuple):
    model: Callable[[], nn.Module]
    # Runs the model on batch after batch, made from the photos in a folder.
    losses: Callable[[nn.Module, Path, RandomState], Iterator[Tensor]]
    steps: int
    learning_rate: float
    weight_decay: float = 0.04
    # Of the starting weights, mixed back in at the end. It keeps what a short run would forget.
    start_share: float = 0.0
    quantised: bool = False


def set_up_process() -> None:
    torch.set_num_threads(1)  # the sums, and so the weights, depend on the number of threads
    torch.set_flush_denormal(True)  # idle units would slow every step


def train(
    task: Task,
    photos: Path,
    seed: int = 0,
    start: Path | None = None,
    checkpoint: Path | None = None,
) -> nn.Module:
    torch.manual_seed(seed)
    model = task.model().to(memory_format=torch.channels_last)  # type: ignore[call-overload]
    if start:
        load_convolutions(model, start)
    started_from = [each.detach().clone() for each in model.parameters()]
    optimisers = _optimisers(model, task.weight_decay)
    parts, first = [model, *optimisers], 0
    if checkpoint and checkpoint.exists():
        first, *states = torch.load(checkpoint)
        for part, state in zip(parts, states, strict=True):
            part.load_state_dict(state)
    losses = task.losses(model, photos, RandomState([seed, first]))
    history, started = [], time.monotonic()
    for step, loss in zip(range(first + 1, task.steps + 1), losses, strict=False):
        loss.backward()
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = task.learning_rate * _schedule(step, task.steps)
            optimiser.step()
            optimiser.zero_grad()
        history.append(loss.item())
        if step % _CHECKPOINT == 0:
            minutes = (time.monotonic() - started) / 60
            print(f"step {step}: loss {np.mean(history[-_CHECKPOINT:]):.4f}, {minutes:.1f} min")
            if checkpoint:
                torch.save([step, *(part.state_dict() for part in parts)], f"{checkpoint}.part")
                Path(f"{checkpoint}.part").replace(checkpoint)
    for weights, first_weights in zip(model.parameters(), started_from, strict=True):
        weights.data.lerp_(first_weights, task.start_share if start else 0)
    return model


def typical_inputs(task: Task, model: nn.Module, photos: Path) -> list[np.ndarray]:
    inputs: list[np.ndarray] = []
    with (
        torch.no_grad(),
        model.register_forward_pre_hook(lambda _, given: inputs.extend(given[0].numpy().copy())),
    ):
        list(islice(task.losses(model, photos, RandomState(0)), _TYPICAL_BATCHES))
    return inputs


def row_losses(
    model: Callable[[Tensor], Tensor],
    measures: np.ndarray,
    truth: np.ndarray,
    weights: np.ndarray,
    random: RandomState,
    batches: int = 1,
) -> Iterator[Tensor]:
    """The cross-entropy of a perceptron, on rows of a table that are drawn by their weights."""
    reached = np.cumsum(weights, dtype=float)
    while True:
        drawn = np.searchsorted(reached, random.rand(batches * _ROWS_A_STEP) * reached[-1])
        inputs, labels = (torch.from_numpy(each[drawn]).float() for each in (measures, truth))
        log_odds = model(inputs.T[None, :, None]).flatten()
        yield nn.functional.binary_cross_entropy_with_logits(log_odds, labels)


def export(model: nn.Module, network: Network, path: Path) -> None:
    axes = {2: "rows", 3: "columns"}
    torch.onnx.export(
        model.eval(),
        (torch.zeros(1, network.inputs, 64, 64),),
        path,
        input_names=["inputs"],
        output_names=["outputs"],
        dynamic_axes={"inputs": axes, "outputs": axes},
        opset_version=17,
        dynamo=False,
    )


class _Muon(torch.optim.Optimizer):
    """Momentum, made orthogonal. PyTorch's needs half precision, which most CPUs are slow at."""

    _MOMENTUM = 0.95
    _NEWTON_SCHULZ, _ROUNDS = (3.4445, -4.775, 2.0315), 5
    _ADAM_RMS = 0.2  # of its steps, so that one learning rate serves both

    @torch.no_grad()
    def step(self) -> None:  # type: ignore[override]
        (group,) = self.param_groups
        linear, cubic, quintic = self._NEWTON_SCHULZ
        for weight in group["params"]:
            mean = self.state[weight].setdefault("mean", torch.zeros_like(weight))
            ahead = weight.grad.lerp(mean.lerp_(weight.grad, 1 - self._MOMENTUM), self._MOMENTUM)
            update = ahead / (ahead.norm() + 1e-12)
            update = update.bfloat16() if HAS_BFLOAT16 else update
            for _ in range(self._ROUNDS):
                gram = update @ update.T
                update = linear * update + (cubic * gram + quintic * gram @ gram) @ update
            weight.mul_(1 - group["lr"] * group["weight_decay"])
            weight.sub_(update, alpha=group["lr"] * self._ADAM_RMS * max(weight.shape) ** 0.5)


def _optimisers(model: nn.Module, weight_decay: float) -> list[torch.optim.Optimizer]:
    learnt = [each for each in model.parameters() if each.requires_grad]
    return [
        _Muon([each for each in learnt if each.ndim == 2], {"weight_decay": weight_decay}),
        torch.optim.AdamW([each for each in learnt if each.ndim != 2], weight_decay=0, fused=True),
    ]


def _schedule(step: int, steps: int) -> float:
    """A short rise, a plateau, and a straight fall to nearly nothing."""
    return min(step / _WARM_UP, 1, (1 - step / steps) / _FALLING_SHARE + 0.005)
