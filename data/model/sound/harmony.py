"""The key, chords and pulse that the parts of one clip share."""
import numpy as np

from .base import CLIP_S, Dice, Note

SCALES = [(0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 10), (0, 2, 3, 5, 7, 8, 11),
          (0, 2, 3, 5, 7, 9, 10), (0, 1, 4, 5, 7, 8, 10), (0, 2, 3, 5, 6, 8, 9, 11)]


class Harmony:
    def __init__(self, dice: Dice, slowest_bpm: float = 48, fastest_bpm: float = 170) -> None:
        self.dice = dice
        self.beat_s = 60 / dice.log_between(slowest_bpm, fastest_bpm)
        self.beats = int(CLIP_S / self.beat_s) + 6
        rubato = dice.pick([0.0, 0.04, 0.15]) * dice.wander(self.beats + 16, 3)
        self.times = np.cumsum(self.beat_s * np.exp(rubato)) - self.beat_s + dice.between(-1, 0.8)
        tonic, steps = dice.whole(0, 11), dice.pick(SCALES, [8, 4, 3, 1, 0.5, 0.5])
        self.scale = [(tonic + step) % 12 for step in steps]
        self.chords: list[list[int]] = []
        sevenths, length = dice.pick([0.1, 0.3, 0.9]), dice.pick([1, 1, 2, 2, 4])
        while len(self.chords) < self.beats + 16:
            root, size = dice.whole(0, 6), 3 + dice.chance(sevenths) + dice.chance(sevenths / 3)
            chord = [self.scale[(root + 2 * i) % len(self.scale)] for i in range(size)]
            if dice.chance(0.2):
                altered = dice.whole(0, size - 1)
                chord[altered] = (chord[altered] + dice.pick([-1, 1])) % 12
            self.chords += [chord] * dice.pick([length, length, 1, 2])

    def note(self, beat: float, beats: float, key: int, level_db: float = 0) -> Note:
        start, end = np.interp([beat, beat + beats], np.arange(len(self.times)), self.times)
        return Note(float(start), float(end), key, level_db)

    def chord_keys(self, beat: float, low: int, high: int) -> list[int]:
        chord = self.chords[int(beat)]
        return [key for key in range(low, high + 1) if key % 12 in chord] or [low]

    def nearest(self, beat: float, near: float, low: int, high: int) -> int:
        return min(self.chord_keys(beat, low, high), key=lambda key: abs(key - near))

    def root(self, beat: float, low: int) -> int:
        return low + (self.chords[int(beat)][0] - low) % 12

    def step(self, key: int, degrees: int) -> int:
        """So many notes of the scale up or down."""
        for _ in range(abs(degrees)):
            key += 1 if degrees > 0 else -1
            while key % 12 not in self.scale:
                key += 1 if degrees > 0 else -1
        return key

    def division(self, shortest_s: float, longest_s: float) -> float:
        """A usual part of a beat that lasts about that long."""
        wanted = self.dice.log_between(shortest_s, longest_s) / self.beat_s
        parts = [1 / 16, 1 / 12, 1 / 8, 1 / 6, 1 / 4, 1 / 3, 1 / 2, 1, 2, 4]
        return min(parts, key=lambda part: abs(np.log(part / wanted)))
