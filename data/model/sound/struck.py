"""Instruments whose notes are struck or plucked and then die away: pianos, guitars and mallets."""
from typing import Callable

import numpy as np

from .base import (CLIP_S, RATE, STEP, Array, Dice, Note, add_at, gain_of, hz_of, ringing, rms,
                   silence)
from .harmony import Harmony
from .samples import OVERSAMPLING, SAMPLE_S, Sampled, played

# The sound of a key when struck softly or loudly.
Strike = Callable[[float, bool], Array]
UNHEARD_DB = -45


def sampled_strike(instrument: Sampled) -> Strike:
    def strike(key: float, loud: bool) -> Array:
        source, taken = instrument.source(key, loud)
        speed = 2 ** ((key - taken) / 12)
        return played(source, np.arange(int(len(source) / OVERSAMPLING / speed)) * speed)

    return strike


def string_strike(dice: Dice, piano: bool) -> Strike:
    """Stiff strings, whose partials are sharp and decay in two stages, on a body that knocks."""
    stiffness = dice.log_between(2e-4, 7e-4) if piano else dice.log_between(1e-5, 1.5e-4)
    place = dice.between(0.1, 0.14) if piano else dice.between(0.08, 0.35)
    corner_hz, slope = dice.log_between(400, 2500), dice.between(0.3, 1.3)
    decay_s = dice.log_between(0.5, 2) if piano else dice.log_between(0.25, 1.5)
    damping_hz, thin_hz = dice.log_between(700, 3500), dice.log_between(50, 220)
    knock_hz, knock_db = np.exp(dice.rng.uniform(4.2, 7.8, 40)), dice.between(-32, -10)

    def strike(key: float, loud: bool) -> Array:
        pitch = hz_of(key)
        number = np.arange(1, max(min(int(7000 / pitch), 60), 1) + 1)
        stretch = stiffness * (2 ** ((max(key, 42) - 60) / 9) if piano else 1)
        hz = number * pitch * np.sqrt((1 + stretch * number ** 2) / (1 + stretch))
        corner = corner_hz * (1.6 if loud else 0.8) * (pitch / 260) ** 0.3
        levels = ((abs(np.sin(np.pi * number * place * dice.between(0.9, 1.1))) + 0.05)
                  / number ** slope / (1 + (hz / corner) ** 2) / (1 + (thin_hz / hz) ** 3)
                  * gain_of(4 * dice.white(len(hz))))
        levels /= np.linalg.norm(levels)
        slow = (decay_s * (260 / pitch) ** 0.5 / (1 + (hz / damping_hz) ** 1.5)
                * np.exp(0.3 * dice.white(len(hz))))
        beating = hz * (1 + 6e-4 * dice.white(len(hz)))
        knock = gain_of(knock_db + (key - 60) / 4) * dice.white(40) / 3
        sound = ringing(np.concatenate([hz, beating, knock_hz]),
                        np.concatenate([slow / 3, slow * 1.5, 0.05 * (200 / knock_hz) ** 0.5]),
                        np.concatenate([levels, levels * dice.between(0.15, 0.7), knock]),
                        min(SAMPLE_S, 8 * float(slow[0]) + 0.2))
        sound[:32] *= np.linspace(0, 1, 32)
        sound[-1024:] *= np.linspace(1, 0, 1024)
        return sound

    return strike


def humanised(harmony: Harmony, notes: list[Note], pedal: bool) -> list[Note]:
    """Uneven in time and touch, detached or overlapping, and held on by the pedal."""
    dice = harmony.dice
    late_s, uneven_db = dice.between(0.002, 0.014), dice.between(1.5, 4.5)
    held = dice.pick([0.3, 0.6, 0.9, 1.0, 1.1], [2, 2, 3, 2, 1])
    swell = dice.between(0, 6) * dice.wander(int(CLIP_S * 4) + 1, dice.between(4, 14))
    lifts = harmony.times[::dice.pick([1, 2, 2, 4])] + 0.02
    result, last = [], dict[float, Note]()
    for note in sorted(notes, key=lambda note: note.start):
        if not -3 < note.start < CLIP_S:
            continue
        start = note.start + dice.normal(late_s)
        end = start + max((note.end - note.start) * held * dice.between(0.8, 1.15), 0.05)
        if pedal:
            end = max(end, lifts[min(int(lifts.searchsorted(start + 0.1)), len(lifts) - 1)])
        if note.key in last:
            if start - last[note.key].start < 0.07:
                continue
            last[note.key].end = min(last[note.key].end, start)
        level_db = note.level_db + dice.normal(uneven_db) + swell[max(int(note.start * 4), 0)]
        last[note.key] = Note(start, end, note.key, level_db)
        result.append(last[note.key])
    return result


def play_struck(dice: Dice, notes: list[Note], strike: Strike, tuning: float,
                fretted: bool) -> tuple[Array, list[Note]]:
    """The sound, and the notes as they are heard in it."""
    track, heard = silence(), []
    sounds: dict[tuple[float, bool], tuple[Array, float, float]] = {}
    release_s, loud_db = dice.log_between(0.015, 0.09), dice.normal(5)
    tilt_db = dice.normal(0.12) - 0.05
    for note in notes:
        which = note.key, note.level_db > loud_db
        if which not in sounds:
            key = note.key + tuning + dice.normal(0.05 if fretted else 0.025)
            key += 0 if fretted else 0.25 * ((note.key - 64) / 44) ** 3  # a stretched tuning
            sound = strike(key, which[1])
            if len(sound) < 4 * STEP:
                continue
            # An echo within a few periods changes the levels of the partials from key to key.
            lag = dice.whole(8, 160)
            sound[lag:] += dice.between(-0.5, 0.5) * sound[:-lag]
            sound /= rms(sound[:2048])
            audible = np.flatnonzero(abs(sound[::7]) > gain_of(UNHEARD_DB))[-1] * 7 / RATE
            sounds[which] = sound, key, audible
        sound, key, audible = sounds[which]
        down = int((note.end - note.start) * RATE)
        damping = release_s * 2 ** ((60 - note.key) / 40) * RATE
        sound = sound[:down + int(6 * damping)] * np.float32(
            gain_of(note.level_db + tilt_db * (note.key - 60)))
        tail = sound[down:]
        tail *= np.exp(np.arange(len(tail), dtype=np.float32) / -damping)
        add_at(track, note.start, sound)
        heard.append(Note(note.start, min(note.end, note.start + audible), key))
        if fretted and dice.chance(0.15):  # the finger leaving the string
            click = np.convolve(dice.white(400), np.hanning(dice.whole(4, 40)), "same")
            add_at(track, note.end, click * np.exp(np.arange(400) / -90) / rms(click)
                   * gain_of(note.level_db + dice.between(-28, -8)))
    return track, heard
