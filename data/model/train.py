"""Makes the note finder's weights. `./dev train` runs this; a stopped run goes on where it was."""
import argparse
import time
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import Tensor

import corpus
from corpus import BEND, FRAMES, KEYS, ROWS, SOUNDING, STARTING
from network import Network, inputs_of
from sound.base import Array, Dice

CLIPS_IN_BATCH, FRAMES_IN_CROP, EDGE_FRAMES = 5, 144, 4
SPOILED_FRAMES = 12
MATRIX_RATE, OTHER_RATE, DECAY = 0.012, 0.004, 0.03
# The notes are learned first. The bends need a weight that would hinder that, so they get it in a
# second, short stage.
NOTE_STEPS, STEPS = 7500, 8500
ONSET_WEIGHT, BEND_WEIGHTS = 2.5, (0.4, 5.0)
# The share of the rates at some steps; a run of another length stretches this.
SCHEDULE = {0: 0, 60: 1, 4801: 1, 5251: 15 / 16, NOTE_STEPS + 1: 0, NOTE_STEPS + 30: 0.3,
            STEPS + 1: 0}
SAVE_STEPS = 250
EXAMPLE_FRAMES = slice(200, 264)

Shards = list[tuple[Array, Array]]


def decibels(stored: Array) -> Array:
    return stored.astype(np.float32) / corpus.STEPS_IN_DB + corpus.LEAST_DB


def moved(values: Array, rows: int) -> Array:
    result = np.roll(values, rows, 1)
    result[:, slice(rows, None) if rows < 0 else slice(rows)] = 0
    return result


def batch(dice: Dice, shards: Shards) -> tuple[Tensor, Tensor]:
    """Crops of clips, each a little transposed, equalised and louder or softer."""
    crops, answers = [], []
    for _ in range(CLIPS_IN_BATCH):
        levels, targets = dice.pick(shards)
        first = dice.whole(SPOILED_FRAMES, FRAMES - SPOILED_FRAMES - FRAMES_IN_CROP)
        crop = np.s_[dice.whole(0, len(levels) - 1), first:first + FRAMES_IN_CROP]
        rows = dice.whole(-2, 2)
        curve = dice.between(0, 3) * dice.wander(3 * ROWS, dice.between(8, 50))
        gains = np.tile(curve.reshape(ROWS, 3), 2) + dice.between(-14, 3)
        crops.append(decibels(moved(levels[crop], rows)) + gains)
        answers.append(moved(targets[crop], rows))
    return (inputs_of(torch.from_numpy(np.stack(crops))),
            torch.from_numpy(np.stack(answers).astype(np.float32) / 255))


def losses_of(logits: Tensor, targets: Tensor, bend_weight: float) -> Tensor:
    """Cross-entropy for sounding and starting, and the error of the bend where a note sounds."""
    logits, targets = (x[:, EDGE_FRAMES:-EDGE_FRAMES].permute(3, 0, 1, 2).contiguous()
                       for x in (logits, targets))
    entropy = torch.nn.functional.binary_cross_entropy_with_logits
    sounding = targets[SOUNDING] > 0.5
    bends = (targets[BEND][sounding] - 0.5) * 2 * corpus.MOST_BEND
    return torch.stack([
        entropy(logits[SOUNDING], targets[SOUNDING]),
        ONSET_WEIGHT * entropy(logits[STARTING], targets[STARTING]),
        bend_weight * (logits[BEND][sounding] - bends).abs().sum() / sounding.numel()]) * KEYS


class Muon(torch.optim.Optimizer):
    """Momentum whose steps are made nearly orthogonal by a Newton-Schulz iteration."""

    def __init__(self, matrices: list[Tensor]) -> None:
        super().__init__(matrices, {"lr": MATRIX_RATE})

    @torch.no_grad()
    def step(self, closure: Any = None) -> None:
        rate = self.param_groups[0]["lr"]
        for weight in self.param_groups[0]["params"]:
            momentum = self.state[weight].setdefault("momentum", torch.zeros_like(weight))
            momentum.lerp_(weight.grad, 0.07)
            x = weight.grad.lerp(momentum, 0.93).flatten(1)
            x = x / (x.norm() + 1e-12)
            for _ in range(5):
                square = x @ x.T
                x = 3.4445 * x + (2.0315 * square @ square - 4.775 * square) @ x
            weight.mul_(1 - rate * DECAY).sub_(x.view(weight.shape), alpha=rate)


def train(network: Network, shards: Shards, seed: int, steps: int, checkpoint: Path) -> None:
    matrices = [layer.weight for layer in [*network.front[1:], network.harmonic, *network.trunk]]
    others = [p for p in network.parameters() if all(p is not matrix for matrix in matrices)]
    optimisers = [Muon(matrices), torch.optim.Adam(others, betas=(0.9, 0.98))]
    done, totals, began = 0, torch.zeros(3), time.monotonic()
    if checkpoint.exists():
        done, *states = torch.load(checkpoint)
        for holder, state in zip([network, *optimisers], states):
            holder.load_state_dict(state)
    with open("/proc/cpuinfo") as processor:
        precision = torch.bfloat16 if "avx512_bf16" in processor.read() else torch.float32
    for step in range(done + 1, steps + 1):
        place = step * STEPS / steps
        share = float(np.interp(place, list(SCHEDULE), list(SCHEDULE.values())))
        inputs, targets = batch(Dice(seed, step), shards)
        losses = losses_of(network(inputs.to(precision)), targets, BEND_WEIGHTS[place > NOTE_STEPS])
        network.zero_grad(set_to_none=True)
        losses.sum().backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 20)
        for optimiser, rate in zip(optimisers, (MATRIX_RATE, OTHER_RATE)):
            optimiser.param_groups[0]["lr"] = rate * share
            optimiser.step()
        totals += losses.detach()
        if step % SAVE_STEPS == 0 or step == steps:
            partial = checkpoint.with_suffix(".partial")
            torch.save([step, *(holder.state_dict() for holder in [network, *optimisers])], partial)
            partial.replace(checkpoint)
            print(f"step {step} of {steps}, {time.monotonic() - began:.0f} s: losses",
                  *(f"{total / (step - done):.3f}" for total in totals), flush=True)
            done, totals = step, torch.zeros(3)


def example_of(network: Network, shards: Shards) -> bytes:
    """Levels in dB and the logits for them, as floats, for the engine's test."""
    levels, targets = shards[0]
    busiest = int(targets[:, EXAMPLE_FRAMES, :, STARTING].sum((1, 2)).argmax())
    levels_db = decibels(levels[busiest, EXAMPLE_FRAMES])
    with torch.no_grad():
        logits = network(inputs_of(torch.from_numpy(levels_db)[None])).numpy()
    return b"".join(values.astype("<f4").tobytes() for values in (levels_db, logits))


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev train", description=__doc__)
    parser.add_argument("--features", type=Path, required=True, help="the engine's module")
    parser.add_argument("--work", type=Path, required=True, help="for clips and checkpoints")
    parser.add_argument("--weights", type=Path, required=True, help="the file to write")
    parser.add_argument("--example", type=Path, required=True, help="the test's file to write")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--shards", type=int, default=44, help="each 17 minutes of sound")
    parser.add_argument("--steps", type=int, default=STEPS)
    options = parser.parse_args()
    options.work.mkdir(parents=True, exist_ok=True)
    engine, shards = corpus.Engine(options.features), []
    for number in range(options.shards):
        shards.append(corpus.shard(engine, options.work, options.seed, number))
        print(f"shard {number + 1} of {options.shards}", flush=True)
    torch.manual_seed(options.seed)
    network = Network()
    train(network, shards, options.seed, options.steps,
          options.work / f"run-{options.seed}-{options.shards}-{options.steps}.pt")
    options.weights.write_bytes(network.packed())
    options.example.write_bytes(example_of(network, shards))


if __name__ == "__main__":
    main()
