"""The network: a plain stack of convolutions over time and semitones, and its file."""
import struct
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from corpus import CHANNELS, KEYS, ROWS

RANGE_DB = 80
INPUTS = CHANNELS + 2
WIDTH = 48
# From a key to the rows that tell about it: its partials, and notes of which it may be a partial.
HARMONIC_ROWS = [-24, -19, -12, -7, 0, 7, 12, 19, 24, 28, 31, 34, 36]
# The frames and the keys from the middle tap to the next; 0 where a layer has one tap only.
SPACINGS = [(1, 1), (2, 12), (4, 0), (1, 19), (8, 0), (3, 2), (16, 0), (1, 12), (2, 0)]


def inputs_of(levels_db: Tensor) -> Tensor:
    """From clip, frame, row and channel. The two added channels tell the row, and the edges."""
    inputs = torch.ones(*levels_db.shape[:3], INPUTS)
    inputs[..., :CHANNELS] = (levels_db + RANGE_DB).clamp(min=0) * (2 / RANGE_DB)
    inputs[..., CHANNELS] = torch.arange(ROWS) / ROWS
    return inputs.permute(0, 3, 1, 2)


class Stack(torch.autograd.Function):
    """HARMONIC_ROWS side by side as channels. Autograd's own slices are several times slower."""

    @staticmethod
    def spans() -> list[tuple[slice, slice]]:
        keys = [range(max(-rows, 0), min(ROWS - rows, KEYS)) for rows in HARMONIC_ROWS]
        return [(slice(k.start, k.stop), slice(k.start + rows, k.stop + rows))
                for k, rows in zip(keys, HARMONIC_ROWS)]

    @staticmethod
    def forward(_: Any, x: Tensor) -> Tensor:  # type: ignore[override]
        clips, channels, frames, _ = x.shape
        # Viewed as complex numbers, eight bfloat16 values are copied at once.
        source = x.permute(0, 2, 3, 1).contiguous().view(torch.complex128)
        out = source.new_zeros(clips, frames, KEYS, len(HARMONIC_ROWS), source.shape[3])
        for tap, (keys, rows) in enumerate(Stack.spans()):
            out[:, :, keys, tap] = source[:, :, rows]
        return out.view(x.dtype).flatten(3).permute(0, 3, 1, 2)

    @staticmethod
    def backward(_: Any, gradient: Tensor) -> Tensor:  # type: ignore[override]
        taps = gradient.permute(0, 2, 3, 1).contiguous().view(torch.complex128)
        taps = taps.unflatten(3, (len(HARMONIC_ROWS), -1))
        clips, frames, _, _, width = taps.shape
        total = taps.new_zeros(clips, frames, ROWS, width).view(gradient.dtype)
        for tap, (keys, rows) in enumerate(Stack.spans()):
            total[:, :, rows] += taps[:, :, keys, tap].contiguous().view(gradient.dtype)
        return total.permute(0, 3, 1, 2)


class Layer(nn.Module):
    """With as many outputs as inputs it is residual: the identity is added to its middle tap."""

    def __init__(self, inputs: int, outputs: int, size: tuple[int, int] = (1, 1),
                 spacing: tuple[int, int] = (1, 1)) -> None:
        super().__init__()
        self.spacing, self.reach = spacing, [n // 2 * step for n, step in zip(size, spacing)]
        scale = (0.3 if inputs == outputs else 1.4) / (inputs * size[0] * size[1]) ** 0.5
        weight = torch.randn(outputs, inputs, *size) * scale
        self.weight = nn.Parameter(weight - weight.mean((1, 2, 3), keepdim=True))
        self.bias = nn.Parameter(torch.zeros(outputs))
        self.identity = torch.zeros_like(weight)
        if inputs == outputs:
            self.identity[:, :, size[0] // 2, size[1] // 2] = torch.eye(inputs)

    def forward(self, x: Tensor) -> Tensor:
        weight = (self.weight + self.identity).to(x.dtype)
        return nn.functional.conv2d(x, weight.contiguous(memory_format=torch.channels_last),
                                    self.bias.to(x.dtype), 1, self.reach, self.spacing)

    def taps(self) -> list[tuple[int, int]]:
        frames, rows = (range(-reach, reach + 1, step)
                        for reach, step in zip(self.reach, self.spacing))
        return [(frame, row) for frame in frames for row in rows]


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.front = nn.ModuleList([Layer(INPUTS, 32, (5, 3)), Layer(32, 32, (3, 3), (2, 1)),
                                    Layer(32, 16)])
        self.harmonic = Layer(16 * len(HARMONIC_ROWS), WIDTH)
        self.trunk = nn.ModuleList(Layer(WIDTH, WIDTH, (3, 3 if keys else 1), (frames, keys or 1))
                                   for frames, keys in SPACINGS)
        self.head = Layer(WIDTH, 3)
        with torch.no_grad():
            self.head.weight *= 0.1
            self.head.bias[:] = torch.tensor([-3.5, -4.5, 0])

    def forward(self, x: Tensor) -> Tensor:
        """Logits by clip, frame, key and output."""
        for layer in self.front:
            x = layer(x).relu_()
        x = self.harmonic(Stack.apply(x)).relu_()
        for layer in self.trunk:
            x = layer(x).relu_()
        return self.head(x).permute(0, 2, 3, 1).float()

    def packed(self) -> bytes:
        """As engine/analysis/finder/network.c reads it."""
        layers = [*self.front, self.harmonic, *self.trunk, self.head]
        parts = [struct.pack("<i", len(layers))]
        for layer in layers:
            weight = (layer.weight + layer.identity).detach().permute(2, 3, 1, 0).numpy()
            taps = [(0, rows) for rows in HARMONIC_ROWS] if layer is self.harmonic else layer.taps()
            weight = weight.reshape(len(taps), -1, len(layer.bias))
            parts += [struct.pack("<4i", *weight.shape, ROWS if layer in self.front else KEYS),
                      np.array(taps, "<i4").tobytes(), weight.astype("<f4").tobytes(),
                      layer.bias.detach().numpy().astype("<f4").tobytes()]
        return b"".join(parts)
