"""The parts that the networks are built from."""

from __future__ import annotations

from itertools import pairwise
from pathlib import Path

import torch
from torch import Tensor, nn
from torch.nn import functional

# From tones to brightness and two colour differences, each with a deviation near 1.
COLOUR_MIX = [[1.2, 2.35, 0.45], [4, -4, 0], [-2, -2, 4]]
BRIGHTNESS_OFFSET = -1.9
_MATRIX_RMS = 0.14  # where weight decay and the learning rate balance
_COLOUR_MIXES = (3, 3), (4, 4)  # the shapes of layers that are not learnt
HAS_BFLOAT16 = torch.cpu._is_avx512_bf16_supported()


class Layer(nn.Module):
    """A convolution and ReLU. Muon needs the kernel as a matrix."""

    gain: Tensor  # fixed, so that every row learns at the same relative rate

    def __init__(self, inputs: int, outputs: int, stride: int = 1, side: int = 3) -> None:
        super().__init__()
        fan_in = side**2 * inputs
        self.matrix = nn.Parameter(_MATRIX_RMS * torch.randn(outputs, fan_in))
        self.register_buffer("gain", torch.full((outputs, 1), (1.5 / fan_in) ** 0.5 / _MATRIX_RMS))
        self.bias = nn.Parameter(torch.zeros(outputs))
        self.stride, self.side = stride, side

    @property
    def weight(self) -> Tensor:
        kernel = self.gain * self.matrix
        return kernel.view(self.bias.shape[0], self.side, self.side, -1).permute(0, 3, 1, 2)

    def load(self, kernel: Tensor) -> None:
        """If its inputs differ, only the colours' part is taken, and the rest starts weak."""
        if kernel.shape != self.weight.shape:
            colours = kernel[:, : len(COLOUR_MIX)]
            kernel = 0.1 * colours.std() * torch.randn(self.weight.shape)
            kernel[:, : len(COLOUR_MIX)] = colours
        rows = kernel.permute(0, 2, 3, 1).flatten(1)
        self.gain.copy_(rows.square().mean(1, keepdim=True).sqrt() / _MATRIX_RMS + 1e-6)
        self.matrix.copy_(rows / self.gain)

    def forward(self, features: Tensor) -> Tensor:
        margin = self.side // 2
        return functional.conv2d(features, self.weight, self.bias, self.stride, margin).relu_()


class Residual(nn.Sequential):
    def forward(self, features: Tensor) -> Tensor:
        return features + super().forward(features)


class UNet(nn.Module):
    """It gives the features of its finest level."""

    CHANNELS = 16, 32, 48, 64, 96

    def __init__(self, inputs: int) -> None:
        super().__init__()
        self.down = nn.ModuleList([Layer(inputs, self.CHANNELS[0])])
        for depth, (fine, coarse) in enumerate(pairwise(self.CHANNELS)):
            # Context is cheap on the coarse levels, and a crack is known by its context.
            context = [Residual(Layer(coarse, coarse), Layer(coarse, coarse))] * (depth > 1)
            self.down.append(nn.Sequential(Layer(fine, coarse, 2), Layer(coarse, coarse), *context))
        self.up = nn.ModuleList(
            nn.Sequential(nn.Conv2d(coarse, fine, 1), Layer(fine, fine))
            for coarse, fine in pairwise(self.CHANNELS[::-1])
        )

    def forward(self, features: Tensor) -> Tensor:
        # Half precision nearly doubles the speed of training, where the processor has it.
        with torch.autocast("cpu", enabled=self.training and HAS_BFLOAT16):
            skipped = []
            for stage in self.down:
                features = stage(features)
                skipped.append(features)
            for level, pair in zip(skipped[-2::-1], self.up, strict=True):
                narrow, stage = pair.children()
                features = stage(level + functional.interpolate(narrow(features), scale_factor=2.0))
        return features.float()


class Perceptron(nn.Sequential):
    """Each pixel by itself."""

    def __init__(self, *widths: int) -> None:
        hidden = (Layer(*pair, side=1) for pair in pairwise(widths[:-1]))
        super().__init__(*hidden, nn.Conv2d(widths[-2], widths[-1], 1))


@torch.no_grad()
def load_convolutions(model: nn.Module, path: Path) -> None:
    """Take the weights of an exported U-Net, as far as the model has layers like its own."""
    layers = [each for each in model.modules() if isinstance(each, Layer | nn.Conv2d)]
    learnt = [each for each in layers if each.bias is not None and each.bias.requires_grad]
    stored = [each for each in _convolutions(path) if each[0].shape[:2] not in _COLOUR_MIXES]
    for layer, (weight, bias) in zip(learnt, stored, strict=False):
        if layer.bias is not None and len(bias) == len(layer.bias):
            (layer.load if isinstance(layer, Layer) else layer.weight.copy_)(weight)
            layer.bias.copy_(bias)


def _convolutions(path: Path) -> list[list[Tensor]]:
    """Each kernel and bias, with any batch normalisation folded in."""
    import onnx

    graph = onnx.load(path).graph
    arrays = {each.name: onnx.numpy_helper.to_array(each) for each in graph.initializer}
    found = []
    for node in graph.node:
        stored = [torch.tensor(arrays[name]) for name in node.input[1:] if name in arrays]
        if node.op_type == "Conv" and len(stored) == 2:
            found.append(stored)
        elif node.op_type == "BatchNormalization":
            gain, shift, mean, variance = stored
            gain = gain / (variance + 1e-5).sqrt()
            found[-1] = [found[-1][0] * gain[:, None, None, None], shift - mean * gain]
    return found
