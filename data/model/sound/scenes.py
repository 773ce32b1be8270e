"""Who plays in a clip, and on what."""
from functools import partial
from typing import Callable, NamedTuple, Optional

import numpy as np

from . import music, room
from .base import Array, Dice, Note, gain_of, loudness
from .drums import play_drums
from .harmony import Harmony
from .phrasing import phrased, style_of
from .samples import Preset, Sampled
from .struck import humanised, play_struck, sampled_strike, string_strike
from .sustained import Timbre, play_modelled, play_sampled, with_handling, with_open_strings
from .voice import Singer, sing

Part = tuple[Array, list[Note]]


class Instrument(NamedTuple):
    programs: list[int]  # of General MIDI, plus 1000 times the bank
    low: int
    high: int
    family: str = "struck"


PIANO = Instrument([0, 0, 0, 0, 1, 8000], 21, 108)
KEYBOARDS = [Instrument([2, 4, 5], 33, 96), Instrument([6, 7], 36, 88), Instrument([46], 28, 100),
             Instrument([8, 10], 60, 105), Instrument([11, 12], 48, 91),
             Instrument([9, 13], 81, 108), Instrument([15, 45, 105, 106, 107, 108], 48, 86)]
GUITAR = Instrument([24, 24, 25, 25, 25, 26, 27, 28, 8026], 40, 86, "fretted")
BASS = Instrument([32, 32, 33, 34, 35, 36, 38], 28, 62, "fretted")
# From the bass up.
STRINGS = [Instrument([43, 43, 50048], 28, 55, "bowed"),
           Instrument([42, 42, 40048], 36, 72, "bowed"),
           Instrument([41, 41, 30048], 48, 81, "bowed"),
           Instrument([40, 40, 110, 8040, 20048, 25048], 55, 93, "bowed")]
PLUCKED_STRINGS = [45, 32, 40045, 50045]
BRASS = [Instrument([58], 28, 55, "brass"), Instrument([57], 40, 70, "brass"),
         Instrument([60], 45, 75, "brass"), Instrument([56, 56, 59], 54, 84, "brass")]
WINDS = [Instrument([70], 34, 67, "wind"), Instrument([67], 37, 66, "wind"),
         Instrument([66], 44, 77, "wind"), Instrument([65], 49, 81, "wind"),
         Instrument([71], 50, 88, "wind"), Instrument([68, 69, 64], 58, 86, "wind"),
         Instrument([73, 73, 74, 75], 60, 96, "wind")]
VOICES = [Instrument([52, 53], low, low + 20, "voice") for low in (40, 46, 53, 59)]
OTHERS = [Instrument([72, 78, 79], 72, 105, "wind"), Instrument([21, 22, 20], 50, 88, "wind"),
          Instrument([80, 81, 62], 36, 90, "wind"), Instrument([29, 30], 45, 86, "bowed")]
ELECTRONIC = Instrument([], 36, 96, "electronic")
PADS = Instrument([48, 48, 49, 50, 52, 53, 20, 21, 61, 89, 90], 43, 84, "section")
FREE_LINES: list[Callable[[Harmony, int, int], list[Note]]] = [
    partial(music.melody, shortest_s=0.13, longest_s=0.9), music.long_notes, music.arpeggios]


def sampled(dice: Dice, instrument: Instrument) -> Sampled:
    bank, program = divmod(dice.pick(instrument.programs), 1000)
    preset = Preset(1 if bank else dice.whole(0, 1), bank, program)
    return Sampled(dice, preset, instrument.low, instrument.high)


class Session:
    """One harmony and one tuning, which is that left over once the engine has found its own."""

    def __init__(self, dice: Dice) -> None:
        self.dice, self.harmony, self.tuning = dice, Harmony(dice), dice.normal(0.09)

    def strike(self, instrument: Instrument, notes: list[Note], pedal: float = 0) -> Part:
        dice, fretted = self.dice, instrument.family == "fretted"
        modelled = (fretted or instrument is PIANO) and dice.chance(0.35)
        strike = (string_strike(dice, not fretted) if modelled
                  else sampled_strike(sampled(dice, instrument)))
        return play_struck(dice, humanised(self.harmony, notes, dice.chance(pedal)), strike,
                           self.tuning, fretted)

    def sustain(self, instrument: Instrument, lines: list[list[Note]], late_s: float) -> Part:
        """All the lines on one instrument, as in double stops."""
        dice, family = self.dice, instrument.family
        style, tuning = style_of(dice, family, late_s), self.tuning + dice.normal(0.05)
        if family == "bowed" and instrument.low < 50 and dice.chance(0.1):
            return self.strike(Instrument(PLUCKED_STRINGS, instrument.low, 66), lines[0])
        if dice.chance({"voice": 0, "electronic": 0, "section": 1}.get(family, 0.55)):
            style.vibrato *= dice.pick([0, 0.5, 1])  # many samples have their own
            gestures = [g for line in lines for g in phrased(dice, line, style, tuning, 4.5, 2.6)]
            sound, notes = play_sampled(dice, gestures, sampled(dice, instrument))
        else:
            gestures = [g for line in lines for g in phrased(dice, line, style, tuning)]
            if family == "voice":
                return sing(dice, gestures, Singer(dice, instrument.low + 10))
            sound, notes = play_modelled(dice, gestures, Timbre(dice, family, instrument.low))
        if family == "bowed":
            sound = with_open_strings(dice, sound, instrument.low + tuning)
        return (sound if family == "electronic" else with_handling(dice, sound, notes)), notes

    def tune(self, instrument: Optional[Instrument] = None) -> Part:
        dice = self.dice
        instrument = instrument or dice.pick(STRINGS + STRINGS[-1:] * 3 + BRASS + WINDS
                                             + WINDS[2:4] + OTHERS)
        if instrument.family == "voice":
            line = music.melody(self.harmony, instrument.low, instrument.high, 0.16, 0.55)
            return self.sustain(instrument, [line], 0.025)
        lines = [music.melody(self.harmony, instrument.low, instrument.high, 0.07, 0.5)]
        if instrument.family == "bowed" and dice.chance(0.4):
            for _ in range(dice.whole(1, 2)):
                lines.append([Note(note.start - dice.pick([0, 0, 0.06]),
                                   min(note.end, note.start + dice.log_between(0.15, 2)), key, -2)
                              for note in lines[0] if note.end - note.start > 0.2
                              and (key := note.key - dice.pick([3, 4, 5, 7, 8, 9, 12, 15, 16]))
                              >= instrument.low and dice.chance(0.45)])
        return self.sustain(instrument, lines, 0.012)

    def piano(self) -> list[Part]:
        return [self.strike(PIANO, music.keyboard(self.harmony), 0.5)]

    def keyboard(self) -> list[Part]:
        instrument = self.dice.pick(KEYBOARDS)
        notes = music.keyboard(self.harmony, instrument.low, instrument.high)
        return [self.strike(instrument, notes, 0.3)]

    def guitar(self) -> list[Part]:
        notes = (music.guitar(self.harmony) if self.dice.chance(0.75)
                 else music.melody(self.harmony, GUITAR.low + 4, GUITAR.high, 0.09, 0.4))
        return [self.strike(GUITAR, notes)]

    def bass(self) -> list[Part]:
        return [self.strike(BASS, music.bass_line(self.harmony, self.dice.whole(26, 38)))]

    def solo(self) -> list[Part]:
        return [self.tune()]

    def singer(self) -> list[Part]:
        return [self.tune(self.dice.pick(VOICES))]

    def ensemble(self) -> list[Part]:
        dice = self.dice
        pool = dice.pick([STRINGS, BRASS, WINDS, VOICES, STRINGS + BRASS + WINDS + WINDS],
                         [3, 2, 2, 0.8, 3])
        pool = sorted(pool, key=lambda instrument: instrument.low)
        count = dice.pick([2, 3, 4, 5], [1.5, 1.5, 4, 2.5])
        players = [pool[min(int((i + dice.between(0, 1.3)) / count * len(pool)), len(pool) - 1)]
                   for i in range(count)]
        lows = [dice.whole(player.low, max(player.low, player.high - 20)) for player in players]
        lines = music.part_writing(self.harmony, [(low, low + 14) for low in lows])
        free, late_s = dice.pick([0, 0.1, 0.4, 0.9]), dice.between(0.01, 0.04)
        for index, low in enumerate(lows):
            if dice.chance(free):
                lines[index] = dice.pick(FREE_LINES, [2, 2, 1])(self.harmony, low, low + 19)
        return [self.sustain(player, [line], late_s) for player, line in zip(players, lines)]

    def pad(self) -> list[Part]:
        low = self.dice.whole(43, 58)
        ranges = [(low + 6 * i, low + 6 * i + 11) for i in range(self.dice.whole(2, 4))]
        return [self.sustain(PADS, music.part_writing(self.harmony, ranges), 0.01)]

    def electronic(self) -> list[Part]:
        low = self.dice.whole(36, 76)
        if self.dice.chance(0.5):
            return [self.tune(ELECTRONIC._replace(low=low, high=low + 24))]
        ranges = [(low + 6 * i, low + 6 * i + 11) for i in range(self.dice.whole(2, 4))]
        return [self.sustain(ELECTRONIC, music.part_writing(self.harmony, ranges), 0.002)]

    def drums(self) -> list[Part]:
        return [(play_drums(self.harmony), [])]

    def noise(self) -> list[Part]:
        return [(room.noise(self.dice), [])]

    def accompanied(self) -> list[Part]:
        return (self.dice.pick([self.singer, self.solo])()
                + self.dice.pick([self.piano, self.piano, self.guitar, self.keyboard, self.pad])())

    def band(self) -> list[Part]:
        return self.drums() + self.bass() + self.dice.pick(
            [self.accompanied, self.accompanied, self.guitar, self.singer, self.piano])()


# Each scene's share of the clips, and its chance of a dry room.
SCENES: dict[str, tuple[Callable[[Session], list[Part]], float, float]] = {
    "piano": (Session.piano, 18, 0.5), "keyboard": (Session.keyboard, 3, 0.5),
    "guitar": (Session.guitar, 8, 0.8), "bass": (Session.bass, 2.5, 0.9),
    "solo": (Session.solo, 14, 0.5), "singer": (Session.singer, 14, 0.8),
    "ensemble": (Session.ensemble, 25, 0.7), "pad": (Session.pad, 1.5, 0.4),
    "accompanied": (Session.accompanied, 5, 0.5), "band": (Session.band, 7, 0.7),
    "electronic": (Session.electronic, 2, 0.9), "drums": (Session.drums, 2, 0.8),
    "noise": (Session.noise, 1, 0.9)}


def clip(dice: Dice) -> tuple[str, Array, list[Note]]:
    """A scene's name, its sound and its notes."""
    name = dice.pick(list(SCENES), [share for _, share, _ in SCENES.values()])
    play, _, dryness = SCENES[name]
    parts = play(Session(dice))
    tracks = [sound * np.float32(gain_of(dice.between(-10, 0)) / loudness(sound))
              for sound, _ in parts]
    return name, room.recorded(dice, tracks, dryness), [n for _, notes in parts for n in notes]
