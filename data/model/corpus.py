"""Clips as the network meets them: the engine's features, and what it should answer."""
import ctypes
from pathlib import Path

import numpy as np

from sound import scenes
from sound.base import CLIP_SAMPLES, RATE, STEP_S, Array, Dice, Note

HOP = 256
FRAMES = CLIP_SAMPLES // HOP
FRAME_S = HOP / RATE
LOWEST_KEY, KEYS, ROWS, CHANNELS = 21, 88, 96, 6
CLIPS_IN_SHARD = 100

# Levels and targets are stored as bytes.
LEAST_DB, STEPS_IN_DB = -100, 2
SOUNDING, STARTING, BEND = range(3)
MOST_BEND = 2.0  # semitones

ONSET_BLUR_FRAMES = 1.5
# A note further than this from its key also counts for the next one; the engine merges the two.
BETWEEN_KEYS = 0.38


class Engine:
    """The engine's features.c, built as a module."""

    def __init__(self, module: Path) -> None:
        self.library = ctypes.CDLL(str(module))
        self.library.qv_features_loudness.restype = ctypes.c_double

    def levels_db(self, sound: Array) -> Array:
        samples = np.ascontiguousarray(sound, np.float32)
        levels = np.zeros((len(samples) // HOP, ROWS, CHANNELS), np.float32)
        address = ctypes.c_void_p(samples.ctypes.data)
        loud = self.library.qv_features_loudness(address, ctypes.c_int64(len(samples)))
        self.library.qv_features_analyse(address, len(levels), ctypes.c_double(440),
                                         ctypes.c_double(loud + 1e-12),
                                         ctypes.c_void_p(levels.ctypes.data))
        return levels


def targets_of(notes: list[Note]) -> Array:
    """By frame, key and output, from 0 to 1."""
    targets = np.zeros((FRAMES, KEYS, 3), np.float32)
    times = np.arange(FRAMES) * FRAME_S
    for note in sorted(notes, key=lambda note: note.start):
        inside = (times >= note.start) & (times < note.end)
        line = np.array(note.key) if note.line is None else np.interp(
            times[inside], note.start + np.arange(len(note.line)) * STEP_S, note.line)
        away = (times - note.start) / FRAME_S / ONSET_BLUR_FRAMES
        onset = np.exp(-0.5 * np.minimum(away ** 2, 60))
        for key in {round(note.key + side * (0.5 - BETWEEN_KEYS)) for side in (-1, 1)}:
            if 0 <= key - LOWEST_KEY < KEYS:
                row = targets[:, key - LOWEST_KEY]
                row[inside, SOUNDING] = 1
                row[inside, BEND] = np.clip(0.5 + (line - key) / (2 * MOST_BEND), 0, 1)
                row[:, STARTING] = np.maximum(row[:, STARTING], onset)
    return targets


def make_shard(engine: Engine, seed: int, number: int) -> tuple[Array, Array]:
    levels = np.zeros((CLIPS_IN_SHARD, FRAMES, ROWS, CHANNELS), np.uint8)
    targets = np.zeros((CLIPS_IN_SHARD, FRAMES, KEYS, 3), np.uint8)
    for index in range(CLIPS_IN_SHARD):
        _, sound, notes = scenes.clip(Dice(seed, number, index))
        levels[index] = np.clip((engine.levels_db(sound) - LEAST_DB) * STEPS_IN_DB + 0.5, 0, 255)
        targets[index] = targets_of(notes) * 255 + 0.5
    return levels, targets


def shard(engine: Engine, folder: Path, seed: int, number: int) -> tuple[Array, Array]:
    """The levels and targets of some clips, made unless the folder has them."""
    paths = [folder / f"{name}-{seed}-{number}.npy" for name in ("levels", "targets")]
    if not all(path.exists() for path in paths):
        for path, values in zip(paths, make_shard(engine, seed, number)):
            np.save(folder / "partial.npy", values)
            (folder / "partial.npy").replace(path)
    return np.load(paths[0], mmap_mode="r"), np.load(paths[1], mmap_mode="r")
