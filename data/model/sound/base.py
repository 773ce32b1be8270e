"""Units, random choices and the small signal operations that every instrument needs."""
from dataclasses import dataclass
from typing import Any, Optional, Sequence, TypeVar

import numpy as np
import scipy.fft

RATE = 16000
STEP = 128  # samples from one point of a control curve to the next
STEP_S = STEP / RATE
CLIP_SAMPLES = 640 * 256
CLIP_S = CLIP_SAMPLES / RATE
NOISE_HZ = np.arange(STEP + 1) * RATE / (2 * STEP)

Array = np.ndarray[Any, Any]
T = TypeVar("T")


@dataclass
class Note:
    start: float
    end: float
    key: float
    level_db: float = 0.0
    line: Optional[Array] = None  # the key that sounds at each step from the start, if it moves


class Dice:
    """Seeded random choices."""

    def __init__(self, *seed: int) -> None:
        self.rng = np.random.default_rng(seed)

    def chance(self, probability: float) -> bool:
        return self.rng.random() < probability

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * self.rng.random()

    def log_between(self, low: float, high: float) -> float:
        return float(low * (high / low) ** self.rng.random())

    def whole(self, low: int, high: int) -> int:
        """Both ends are included."""
        return low + int(self.rng.random() * (high - low + 1))

    def normal(self, deviation: float) -> float:
        return deviation * self.rng.standard_normal()

    def pick(self, options: Sequence[T], weights: Optional[Sequence[float]] = None) -> T:
        if weights is None:
            return options[self.whole(0, len(options) - 1)]
        total = np.cumsum(weights)
        return options[int(total.searchsorted(self.rng.random() * total[-1]))]

    def white(self, *shape: int) -> Array:
        return self.rng.standard_normal(shape, np.float32)

    def wander(self, count: int, span: float, columns: int = 0) -> Array:
        """A smooth curve of deviation about 1 that forgets its past in `span` points."""
        place = np.arange(count) / max(span, 1) + self.rng.random()
        before = place.astype(int)
        knots = self.white(before[-1] + 2, max(columns, 1))
        share = smoothstep(place - before).astype(np.float32)[:, None]
        curves: Array = knots[before] * (1 - share) + knots[before + 1] * share
        return curves if columns else curves[:, 0]


def hz_of(key: Any) -> Any:
    return 440 * 2 ** ((key - 69) / 12)


def gain_of(db: Any) -> Any:
    return np.exp(db * 0.115129255)


def smoothstep(x: Array) -> Array:
    t: Array = np.minimum(np.maximum(x, 0), 1)
    return t * t * (3 - 2 * t)


def rms(samples: Array) -> float:
    return float(np.sqrt(np.mean(np.square(samples)))) + 1e-12


def loudness(samples: Array) -> float:
    """The RMS of the louder moments."""
    powers = np.square(samples[:len(samples) // 1024 * 1024]).reshape(-1, 1024).mean(1)
    return float(np.sqrt(np.sum(powers ** 2) / (powers.sum() + 1e-20))) + 1e-12


def silence() -> Array:
    return np.zeros(CLIP_SAMPLES, np.float32)


def add_at(track: Array, start_s: float, samples: Array) -> None:
    first = round(start_s * RATE)
    low, high = max(first, 0), min(first + len(samples), len(track))
    if low < high:
        track[low:high] += samples[low - first:high - first]


def at_audio_rate(curve: Array) -> Array:
    """Straight lines between the points of a control curve; the last point only ends them."""
    points = curve.astype(np.float32)
    ramp = np.arange(STEP, dtype=np.float32) / STEP
    lines: Array = points[:-1, None] + np.diff(points)[:, None] * ramp
    return lines.ravel()


def shaped_noise(dice: Dice, gains: Array) -> Array:
    """Noise whose gain at each step and NOISE_HZ is given; a gain of 1 has an RMS near 1."""
    spectra = dice.white(len(gains), 2 * STEP + 2).view(np.complex64) * gains.astype(np.float32)
    window = np.sin(np.pi * (np.arange(2 * STEP, dtype=np.float32) + 0.5) / (2 * STEP))
    grains = scipy.fft.irfft(spectra) * window * STEP ** 0.5
    noise: Array = grains[:-1, STEP:] + grains[1:, :STEP]
    return noise.ravel()


def harmonics(dice: Dice, hz: Array, amplitudes: Array) -> Array:
    """A periodic sound with a pitch and an amplitude for each partial at each step."""
    steps, count = amplitudes.shape
    size = max(128, 1 << int(8 * count).bit_length())
    spectra = np.zeros((steps, size // 2 + 1), np.complex64)
    audible = hz[:, None] * np.arange(1, count + 1) < 0.49 * RATE
    spectra[:, 1:count + 1] = amplitudes * audible * np.exp(2j * np.pi * dice.rng.random(count))
    cycles = scipy.fft.irfft(spectra) * (size / 2)
    tables = np.concatenate([cycles, cycles[:, :1]], 1).ravel()
    place = np.cumsum(at_audio_rate(hz * (size / RATE)), dtype=np.float64).reshape(-1, STEP)
    whole = place.astype(np.int64)
    share = (place - whole).astype(np.float32)
    index = (whole & (size - 1)) + (np.arange(steps - 1) * (size + 1))[:, None]
    now, then = (tables[index + row] * (1 - share) + tables[index + (row + 1)] * share
                 for row in (0, size + 1))
    sound: Array = now + (then - now) * (np.arange(STEP, dtype=np.float32) / STEP)
    return sound.ravel()


def ringing(hz: Array, decay_s: Array, amplitudes: Array, seconds: float) -> Array:
    """A sum of decaying sines, as a product of two matrices: steps, and samples within a step."""
    kept = hz < 0.49 * RATE
    rates = ((2j * np.pi * hz - 1 / decay_s) / RATE)[kept]
    steps = np.exp(np.arange(0, seconds * RATE, 2 * STEP)[:, None] * rates) * amplitudes[kept]
    within = np.exp(rates[:, None] * np.arange(2 * STEP))
    sound: Array = (steps @ within).imag.astype(np.float32)
    return sound.ravel()
