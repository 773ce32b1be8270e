"""Bowed and blown instruments, from samples or from a model of their partials."""
import numpy as np
import scipy.signal

from .base import (NOISE_HZ, RATE, STEP_S, Array, Dice, Note, add_at, at_audio_rate, gain_of,
                   harmonics, hz_of, loudness, ringing, rms, shaped_noise, silence)
from .phrasing import Gesture
from .samples import Sampled, played

HZ = np.arange(1, RATE // 2 + 1, 4.0)


class Timbre:
    """A source that brightens with its level, through a body with resonances."""

    def __init__(self, dice: Dice, family: str, lowest_key: int) -> None:
        lowest_hz, octaves = hz_of(lowest_key), np.log2(HZ)
        corner_hz = min(dice.log_between(3, 14) * lowest_hz ** 0.7 * 5, 4000)
        body = -dice.between(6, 26) * np.log2(1 + (HZ / corner_hz) ** 2) / 2
        thin_db, thin_hz = dice.between(4, 14), lowest_hz * dice.log_between(0.7, 3.5)
        body -= thin_db * np.log2(1 + (thin_hz / HZ) ** 2) / 2
        body += np.interp(octaves, np.linspace(4, 13, 200), 3.5 * dice.wander(200, 12))
        ripple_db = dice.between(3, 7) if family == "bowed" else dice.between(0, 2)
        self.body_db = (body + ripple_db * dice.wander(len(HZ), dice.between(7, 25))).astype("f4")
        self.slope_db = dice.between(2, 7) if family == "bowed" else dice.between(-1, 9)
        self.even_db = dice.between(-25, -8) if family == "wind" and dice.chance(0.25) else 0
        self.brassiness = dice.between(0.1, 0.4) if family == "brass" else dice.between(0, 0.2)
        self.flutter_db = dice.between(0.5, 3) if family == "bowed" else dice.between(0.3, 2)
        self.noise_db, self.chiff_db = dice.between(-48, -22), dice.between(0, 20)
        self.roughness_db = 5
        if family == "electronic":
            self.body_db *= dice.pick([0, 0.5])
            self.slope_db = dice.pick([6, 12, dice.log_between(4, 30), 100])
            self.brassiness, self.flutter_db, self.noise_db, self.roughness_db = 0, 0, -120, 0

    def body(self, hz: Array) -> Array:
        levels: Array = self.body_db[np.minimum((hz / 4).astype(np.int32), len(HZ) - 1)]
        return levels

    def sound(self, dice: Dice, gesture: Gesture) -> Array:
        hz, steps = hz_of(gesture.keys).astype(np.float32), len(gesture.keys)
        number = np.arange(1, max(min(int(7500 / hz.min()), 63), 1) + 1, dtype=np.float32)
        octaves = np.log2(number)
        fixed = (2.5 * dice.white(len(number)) - self.slope_db * octaves
                 + self.even_db * (number % 2 == 0) * np.exp(-(number - 2) / 6))
        levels = self.body(hz[:, None] * number) + fixed
        flat = gain_of(levels)
        norms = np.sqrt(np.square(flat).sum(1))
        scale = 1 / (norms ** 0.6 * np.median(norms) ** 0.4)
        softer = np.maximum(20 * np.log10(gesture.gains / gesture.gains.max() + 1e-3), -30)
        since = np.arange(steps) * STEP_S
        unsettled = np.exp(-since / dice.log_between(0.015, 0.07)) * gesture.attacked
        change = ((self.brassiness * softer).astype(np.float32)[:, None] * octaves
                  + self.flutter_db * dice.wander(steps, dice.between(8, 40), len(number))
                  + (0.3 * self.flutter_db + self.roughness_db * unsettled).astype("f4")[:, None]
                  * dice.wander(steps, 2, len(number)))
        tone = harmonics(dice, hz, flat * gain_of(change) * (scale * gesture.gains)[:, None])
        colour = gain_of(0.6 * self.body(NOISE_HZ))
        breath = gain_of(self.noise_db + self.chiff_db * unsettled) * np.sqrt(
            gesture.gains * gesture.gains.max())
        return tone + shaped_noise(dice, breath[:, None] * colour / rms(colour))


def play_modelled(dice: Dice, gestures: list[Gesture], timbre: Timbre) -> tuple[Array, list[Note]]:
    track = silence()
    for gesture in gestures:
        add_at(track, gesture.start, timbre.sound(dice, gesture))
    return track, [note for gesture in gestures for note in gesture.notes]


def play_sampled(dice: Dice, gestures: list[Gesture],
                 instrument: Sampled) -> tuple[Array, list[Note]]:
    """A slurred note starts inside its sample. A body afterwards lets vibrato move the levels."""
    track, heard, loud_db = silence(), [], dice.normal(4)
    for gesture in gestures:
        first = gesture.notes[0]
        source, taken = instrument.source(first.key, first.level_db > loud_db)
        if len(source) < 4 * RATE:
            continue
        skipped = dice.between(0, 0.03) if gesture.attacked else dice.between(0.15, 0.5)
        speeds = at_audio_rate(2 ** ((gesture.keys - taken) / 12))
        sound = played(source, skipped * RATE + np.cumsum(speeds, dtype=np.float64))
        add_at(track, gesture.start,
               sound * at_audio_rate(gesture.gains) / max(rms(sound[:RATE // 2]), 0.2))
        heard += gesture.notes
    body = dice.white(256) * np.exp(np.arange(256, dtype=np.float32) / -dice.between(20, 80))
    body *= dice.between(0, 1) / np.linalg.norm(body)
    body[0] = 1
    return scipy.signal.oaconvolve(track, body)[:len(track)], heard


def with_open_strings(dice: Dice, sound: Array, lowest_key: float) -> Array:
    """The strings that are not being played ring on in sympathy."""
    if dice.chance(0.4):
        return sound
    hz = np.outer(hz_of(lowest_key + 7 * np.arange(4)), np.arange(1, 5)).ravel()
    decay_s = dice.log_between(0.1, 0.6) * (200 / hz) ** 0.5
    peaks = dice.between(0.1, 0.7) * dice.white(len(hz))
    response = ringing(hz, decay_s, 2 * peaks / (decay_s * RATE), 1.5)
    response[0] = 1
    result: Array = scipy.signal.oaconvolve(sound, response)[:len(sound)]
    return result


def with_handling(dice: Dice, sound: Array, notes: list[Note]) -> Array:
    """Keys, valves and fingers knock on the instrument as the notes change."""
    hz = np.exp(dice.rng.uniform(4.4, dice.between(6.3, 8.5), 16))
    knock = ringing(hz, dice.log_between(0.004, 0.03) * (300 / hz) ** 0.5, dice.white(16), 0.15)
    knock *= loudness(sound) / rms(knock[:512]) * gain_of(dice.between(-45, -15))
    for note in notes:
        add_at(sound, note.start + dice.normal(0.02) - 0.01, knock * gain_of(dice.normal(6)))
    return sound
