"""Drum kits, whose ringing must not be taken for notes."""
import numpy as np

from .base import (RATE, STEP_S, NOISE_HZ, Array, Dice, add_at, gain_of, ringing, rms,
                   shaped_noise, silence)
from .harmony import Harmony
from .samples import DRUM_BANK, OVERSAMPLING, Preset, played, sample

KITS = [0, 1, 3, 5, 8, 10, 16, 24, 25, 32, 34, 40]
# General MIDI keys, the range of the lowest mode in Hz, the share of steps played, and the level.
PIECES = [([35, 36], (45, 95), 0.3, 0), ([37, 38, 38, 39, 40], (150, 330), 0.25, -2),
          ([42, 44, 46, 51, 53, 59], None, 0.7, -12), ([41, 43, 45], (65, 130), 0.06, -2),
          ([47, 48, 50], (110, 260), 0.06, -3), ([49, 52, 55, 57], None, 0.02, -8),
          ([54, 56, 60, 61, 62, 63, 64, 69, 70, 75, 76], None, 0.08, -10)]
MEMBRANE = np.array([1, 1.59, 2.14, 2.3, 2.65, 2.92, 3.16, 3.5, 3.6, 4.06])


def modelled_drum(dice: Dice, hz: float) -> Array:
    """A skin whose pitch falls as it slackens, and the noise of the stick or the snares."""
    decay_s, count = dice.log_between(0.03, 0.22), len(MEMBRANE)
    skin = ringing(hz * MEMBRANE * (1 + 0.05 * dice.white(count)),
                   decay_s * np.exp(0.6 * dice.white(count)),
                   gain_of(6 * dice.white(count)) / MEMBRANE ** dice.between(1, 4), 1.3)
    slack = np.exp(np.arange(RATE) / RATE / -dice.log_between(0.02, 0.2)) * dice.between(0, 0.3)
    skin = np.interp(np.cumsum(1 + slack), np.arange(len(skin)), skin) * np.linspace(1, 0, RATE)
    fade = np.exp(np.arange(126) * STEP_S / -dice.log_between(0.008, 0.1))
    colour = 1 / (1 + NOISE_HZ / dice.log_between(300, 6000))
    noise = shaped_noise(dice, fade[:, None] * colour / rms(colour))
    sound: Array = skin / rms(skin[:800]) + noise * gain_of(dice.between(-20, 0))
    return sound


def play_drums(harmony: Harmony) -> Array:
    dice, track = harmony.dice, silence()
    kit, unit = Preset(dice.whole(0, 1), DRUM_BANK, dice.pick(KITS)), harmony.division(0.1, 0.3)
    for keys, modes_hz, share, level_db in PIECES:
        if modes_hz and dice.chance(0.45):
            sound = modelled_drum(dice, dice.log_between(*modes_hz))
        else:
            source, speed = sample(kit, dice.pick(keys), 112, 0), 2 ** dice.normal(0.25)
            sound = played(source, np.arange(int(len(source) / OVERSAMPLING / speed)) * speed)
        pattern = [dice.chance(share) for _ in range(dice.pick([8, 16]))]
        gain = gain_of(level_db + dice.normal(4))
        for index in range(int(harmony.beats / unit)):
            if pattern[index % len(pattern)] or dice.chance(share / 5):
                add_at(track, harmony.note(index * unit, 0, 0).start + dice.normal(0.006),
                       sound * np.float32(gain * gain_of(dice.normal(3))))
    return track
