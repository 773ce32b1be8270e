"""Singing: a glottal source through moving formants, with a syllable on most notes."""
import numpy as np

from .base import (NOISE_HZ, STEP_S, Array, Dice, Note, add_at, gain_of, harmonics, hz_of, rms,
                   shaped_noise, silence, smoothstep)
from .phrasing import Gesture

# The first three formants of a man's vowels, in Hz.
VOWELS = np.array([(720, 1150, 2500), (620, 1700, 2450), (480, 1900, 2550), (380, 2100, 2650),
                   (280, 2250, 2950), (560, 880, 2500), (420, 750, 2450), (310, 780, 2300),
                   (500, 1400, 2450), (300, 1700, 2150)])
NASAL = np.array([260, 1200, 2400])
# Each sort of consonant: how often, its length, the dip of the voice in dB, and its noise in dB.
CONSONANTS = {"none": (2.2, 0.0, 0, None), "glottal": (0.7, 0.04, 16, None),
              "liquid": (2.2, 0.07, 5, None), "nasal": (2.2, 0.09, 6, None),
              "voiced": (2.0, 0.06, 16, -22), "plosive": (1.8, 0.08, 50, -14),
              "fricative": (1.8, 0.11, 45, -12), "breath": (0.5, 0.08, 18, -22)}


class Singer:
    def __init__(self, dice: Dice, middle_key: float) -> None:
        self.tract = np.interp(middle_key, [48, 70], [0.97, 1.2]) * dice.between(0.92, 1.08)
        self.slope_db, self.first_db = dice.between(4, 11), dice.between(-4, 9)
        self.widths = np.array([80, 100, 150, 220, 300]) * dice.log_between(0.8, 2.2)
        self.upper = np.array([dice.between(3000, 3700), dice.between(4000, 4800)])
        self.breath_db, self.melisma = dice.between(-42, -14), dice.pick([0.3, 1, 1, 6])
        self.shimmer_db = dice.between(0.2, 1.2)

    def response(self, formants: Array, hz: Array) -> Array:
        """The gain of the tract at each step and frequency."""
        power = np.ones(hz.shape, np.float32)
        for formant, width in zip(formants.T.astype(np.float32)[:, :, None], self.widths):
            ratio = np.square(hz / formant)
            power *= np.square(1 - ratio) + ratio * np.square(np.float32(width) / formant)
        # The second factor stands for the formants that are left out.
        gains: Array = power ** -0.5 * (1 + np.square(np.square(hz / (3600 * self.tract))))
        return gains

    def syllables(self, dice: Dice, gesture: Gesture) -> tuple[Array, Array, Array, Array]:
        """At each step: the formants, the voice's dip in dB, its bend, and the hiss's gains."""
        times = gesture.times()
        vowel, dips, bends = dice.pick(list(VOWELS)), np.zeros(len(times)), np.zeros(len(times))
        formants = np.tile(vowel.astype(float), (len(times), 1))
        hiss = np.zeros((len(times), len(NOISE_HZ)), np.float32)
        weights = [weight for weight, *_ in CONSONANTS.values()]
        for index, note in enumerate(gesture.notes):
            before = gesture.notes[max(index - 1, 0)]
            repeat = index > 0 and abs(note.key - before.key) < 0.7
            kind = dice.pick(list(CONSONANTS),
                             [0 if repeat else weights[0] * self.melisma] + weights[1:])
            if kind == "none":
                continue
            _, length, dip_db, noise_db = CONSONANTS[kind]
            length *= dice.log_between(0.6, 1.6)
            length = min(length, 0.45 * (before.end - before.start))
            unvoiced, since = dip_db > 30, times - note.start
            # A note starts about with its vowel, and the pitch moves during the consonant.
            lead = length * (1 if unvoiced else dice.between(0.7, 1.05))
            bends += (note.key - before.key) * (smoothstep((since + lead / 2) / 0.09 + 0.5)
                                                - smoothstep(since / 0.09 + 0.5))
            if index == 0 and kind in ("liquid", "nasal"):
                hummed = smoothstep((since + lead) / 0.03) * (since < 0.1)
                gesture.gains = np.maximum(gesture.gains, hummed * gesture.gains[since < 0.1].max())
            closed = (smoothstep((since + lead) / 0.025 + 0.5)
                      * smoothstep((length - lead - since) / 0.025 + 0.3))
            dips += dip_db * dice.between(0.6, 1.4) * closed
            bends += (dice.normal(0.5) * np.exp(-abs(since) / 0.025) if unvoiced
                      else -dice.between(0, 0.08) * dip_db * closed)
            vowel = dice.pick(list(VOWELS))
            formants += (vowel - formants) * smoothstep((since + lead) / (length + 0.03))[:, None]
            place = NASAL * [dice.between(0.9, 1.4), dice.between(0.6, 1.7), 1]
            if kind not in ("glottal", "breath"):
                formants += (place - formants) * closed[:, None]
            if dice.chance(0.35):  # a diphthong, or a nasal at the end
                late = smoothstep((times - note.end) / dice.between(0.05, 0.3) + 1.2)
                formants += (dice.pick([NASAL, *VOWELS]) - formants) * late[:, None]
            if noise_db is not None:
                burst = closed * (smoothstep(since / 0.02 + 2) if kind != "fricative" else 1)
                colour = np.exp(-np.log2((NOISE_HZ + 50) / dice.log_between(1500, 7000)) ** 2)
                hiss += burst[:, None] * colour / rms(colour) * gain_of(
                    noise_db + dice.normal(5) + note.level_db)
            if unvoiced and index > 0:
                before.end -= length
        return formants * self.tract, dips, bends, hiss

    def sound(self, dice: Dice, gesture: Gesture) -> Array:
        lower, dips, bends, hiss = self.syllables(dice, gesture)
        hz, steps = hz_of(gesture.keys + bends).astype(np.float32), len(gesture.keys)
        lower *= 1 + 0.03 * dice.wander(steps, 20, 3)
        lower[:, 0] = np.maximum(lower[:, 0], 0.95 * hz)  # singers open up on high notes
        formants = np.hstack([lower, np.tile(self.upper * self.tract, (steps, 1))])
        number = np.arange(1, max(min(int(7500 / hz.min()), 63), 1) + 1, dtype=np.float32)
        slopes = self.slope_db + np.minimum(dips, 15) * 0.3 + dice.wander(steps, 40)
        partials = self.response(formants, hz[:, None] * number) * gain_of(
            self.first_db * (number == 1) - slopes.astype(np.float32)[:, None] * np.log2(number)
            + self.shimmer_db * dice.wander(steps, 2, len(number)))
        norms = np.sqrt(np.square(partials).sum(1))
        gains = gesture.gains * gain_of(self.shimmer_db * dice.wander(steps, 2) - dips
                                        + dice.wander(steps, 12))
        tone = harmonics(dice, hz,
                         partials * (gains / norms ** 0.7 / np.median(norms) ** 0.3)[:, None])
        breath = self.response(formants, np.tile(NOISE_HZ.astype(np.float32), (steps, 1)))
        breath *= NOISE_HZ / (NOISE_HZ + 1500)
        breath *= (np.sqrt(gains * gains.max()) * gain_of(self.breath_db) / rms(breath))[:, None]
        return tone + shaped_noise(dice, breath + hiss)


def sing(dice: Dice, gestures: list[Gesture], singer: Singer) -> tuple[Array, list[Note]]:
    track, lead = silence(), 20
    for gesture in gestures:
        # Room for a consonant before the first note.
        longer = Gesture(gesture.start - lead * STEP_S, gesture.notes,
                         np.pad(gesture.keys, (lead, 0), "edge"),
                         np.pad(gesture.gains, (lead, 0)), True)
        add_at(track, longer.start, singer.sound(dice, longer))
        if dice.chance(0.4):  # breathing in
            colour = singer.response(np.hstack([dice.pick(list(VOWELS)), singer.upper])[None],
                                     NOISE_HZ[None]) * NOISE_HZ
            gains = np.hanning(36)[:, None] * colour / rms(colour) * gain_of(dice.between(-40, -20))
            add_at(track, gesture.start - 0.35, shaped_noise(dice, gains))
    return track, [note for gesture in gestures for note in gesture.notes]
