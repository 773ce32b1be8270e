"""How a player of a bowed or blown instrument, or a singer, turns a line into pitch and level."""
from dataclasses import dataclass

import numpy as np

from .base import CLIP_S, STEP_S, Array, Dice, Note, gain_of, smoothstep


@dataclass
class Style:
    """Pitches are in semitones."""
    legato: float  # the share of notes that last until the next
    slurs: float  # the share of those that the next follows with no new attack
    glides: float  # the share of slurs in which the pitch slides
    glide_s: float
    attack_s: float
    release_s: float
    vibrato: float
    vibrato_hz: float
    scoop: float
    intonation: float
    drift: float
    dip_db: float  # where two slurred notes meet
    swell_db: float
    late_s: float
    settle_s: float = 0.07  # the longest that a scoop takes to shrink by e


@dataclass
class Gesture:
    """Notes in one breath or bow, with curves at every step from `start`."""
    start: float
    notes: list[Note]
    keys: Array
    gains: Array
    attacked: bool  # false if it takes over from a note that is sounding

    def times(self) -> Array:
        return self.start + np.arange(len(self.keys)) * STEP_S


def style_of(dice: Dice, family: str, late_s: float) -> Style:
    between, log_between = dice.between, dice.log_between
    style = Style(legato=dice.pick([0.2, 0.7, 0.9, 0.97, 0.97]), slurs=dice.pick([0.1, 0.5, 0.9]),
                  glides=0.4, glide_s=between(0.012, 0.04), attack_s=log_between(0.015, 0.08),
                  release_s=log_between(0.012, 0.04),
                  vibrato=dice.pick([0.0, 0.0, log_between(0.04, 0.25)]),
                  vibrato_hz=between(4.5, 6.5), scoop=log_between(0.05, 0.6),
                  intonation=between(0.04, 0.15), drift=between(0.015, 0.06),
                  dip_db=between(1, 12), swell_db=between(1, 4), late_s=late_s)
    if family == "bowed":
        style.glide_s, style.attack_s = between(0.015, 0.07), log_between(0.025, 0.16)
        style.release_s, style.dip_db = log_between(0.025, 0.12), between(0, 6)
        style.vibrato = dice.pick([0.03, between(0.08, 0.4), between(0.08, 0.4)])
        style.vibrato_hz, style.scoop = between(5, 7.2), log_between(0.05, 0.35)
    if family == "voice":
        style.legato, style.slurs, style.glides = dice.pick([0.8, 0.97]), 1, 1
        style.glide_s, style.scoop = between(0.05, 0.14), log_between(0.3, 1.8)
        style.vibrato = dice.pick([0.05, between(0.1, 0.4), between(0.3, 1.0)], [2, 2, 1])
        style.intonation, style.drift = between(0.08, 0.3), between(0.06, 0.22)
        style.dip_db, style.release_s = between(0, 3), log_between(0.015, 0.05)
        style.settle_s = log_between(0.06, 0.2)
    if family == "electronic":
        style.slurs, style.attack_s = dice.pick([0, 0, 0.5]), log_between(0.003, 0.05)
        style.scoop, style.drift, style.dip_db, style.swell_db = 0, 0, 0, 0
        style.vibrato = dice.pick([0, 0, between(0.05, 0.4)])
    return style


def articulated(dice: Dice, line: list[Note], style: Style, tuning: float) -> list[Note]:
    """A little out of time and tune, each note either meeting the next or ending before it."""
    lag = dice.normal(style.late_s / 2)
    swell = dice.between(0, 4) * dice.wander(len(line) + 1, 5)
    notes: list[Note] = []
    for index, note in enumerate(line):
        length = note.end - note.start
        start = note.start + lag + dice.normal(min(style.late_s, length / 8))
        if start > CLIP_S or note.end < 0 or (notes and start - notes[-1].start < 0.04):
            continue
        if notes and line[index - 1].end > note.start - 0.01:
            before = notes[-1]
            span = start - before.start
            gap = min(dice.between(0.15, 0.6) * span, dice.between(0.04, 0.3))
            before.end = start if span < 0.1 or dice.chance(style.legato) else start - gap
        elif notes:
            notes[-1].end = min(notes[-1].end, start)
        notes.append(Note(start, start + length, note.key + tuning + dice.normal(style.intonation),
                          note.level_db + swell[index] + dice.normal(1.8)))
    return notes


def pitch_curve(dice: Dice, times: Array, notes: list[Note], style: Style) -> Array:
    keys, depth = np.full(len(times), notes[0].key), np.zeros(len(times))
    for before, note in zip(notes, notes[1:]):
        room = 0.7 * min(before.end - before.start, note.end - note.start)
        width = min(style.glide_s * dice.log_between(0.6, 1.9), room)
        x = (times - note.start) / width
        # Slow slides prepare in the other direction and overshoot.
        swing = dice.between(0, 0.25) if style.glide_s > 0.05 else 0
        keys += (note.key - before.key) * (smoothstep(x + 0.5) + swing * x * np.exp(-x * x))
    for index, note in enumerate(notes):
        since, length = times - note.start, note.end - note.start
        if index == 0 or (style.glide_s > 0.05 and dice.chance(0.4)):
            size = style.scoop * (dice.normal(0.7) - 0.6)
            settle_s = min(dice.log_between(style.settle_s / 4, style.settle_s), length / 4)
            keys += size * np.exp(-np.where(since > 0, (abs(since) / settle_s) ** 1.5,
                                            (since / 0.04) ** 2 if index else 0))
        # Held notes sag or climb.
        keys += (dice.normal(1.2 * style.drift) * np.clip(2 * since / length - 1, -1, 1)
                 * smoothstep(since / 0.05 + 1) * smoothstep((length - since) / 0.05 + 1))
        rise = smoothstep((since - dice.between(-0.1, 0.15)) / dice.between(0.05, 0.4))
        depth = np.where((since >= 0) | (index == 0), rise * dice.between(0.5, 1.3), depth)
    depth = np.convolve(depth, np.ones(5) / 5)[2:-2]
    cycles = np.cumsum(style.vibrato_hz * (1 + 0.06 * dice.wander(len(times), 30))) * STEP_S
    keys += style.vibrato * depth * np.sin(2 * np.pi * (cycles + dice.between(0, 1)))
    keys += style.drift * (dice.wander(len(times), 25) + 0.5 * dice.wander(len(times), 5)
                           + 0.3 * dice.white(len(times)))
    fall = style.scoop * (dice.normal(0.7) - 0.4)
    result: Array = keys + fall * smoothstep((times - notes[-1].end + 0.04) / 0.12)
    return result


def level_curve(dice: Dice, times: Array, notes: list[Note], style: Style) -> Array:
    """In dB, without the attack and the release."""
    middles = [(note.start + note.end) / 2 for note in notes]
    levels: Array = np.interp(times, middles, [note.level_db for note in notes])
    levels += style.swell_db * (0.7 * dice.wander(len(times), 50)
                                + 0.2 * dice.wander(len(times), 8))
    for note in notes[1:]:
        width = dice.between(0.01, 0.025)
        levels -= style.dip_db * dice.between(0, 1.5) * np.exp(-((times - note.start) / width) ** 2)
    for _ in range(dice.rng.poisson(0.25 * len(times) * STEP_S)):  # a falter is no new note
        since = (times - dice.pick(list(times))) / dice.between(0.05, 0.15)
        levels += dice.normal(1.5 * style.swell_db) * np.exp(-since ** 2)
    last = notes[-1]
    fade_s = (last.end - last.start) * dice.between(0.15, 0.9)
    levels -= dice.between(0, 3) * style.swell_db * smoothstep((times - last.end) / fade_s + 1)
    return levels


def gesture_of(dice: Dice, notes: list[Note], style: Style, attacked: bool) -> Gesture:
    release_s = style.release_s * dice.log_between(0.6, 1.6)
    attack_s = style.attack_s * dice.log_between(0.5, 2) if attacked else dice.between(0.015, 0.05)
    attack_s = min(attack_s, 0.5 * (notes[0].end - notes[0].start))
    start = notes[0].start - min(0.45 * attack_s, 0.035)  # a note is heard once it has grown
    times = start + np.arange(int((notes[-1].end - start + 6 * release_s) / STEP_S) + 2) * STEP_S
    keys = pitch_curve(dice, times, notes, style)
    over = np.maximum(times - notes[-1].end + dice.between(0, 0.02), 0)
    gains = (gain_of(level_curve(dice, times, notes, style)) * np.exp(-over / release_s)
             * smoothstep((times - start) / attack_s) ** dice.between(0.6, 1))
    for note in notes:
        note.line = keys[(times >= note.start) & (times <= note.end + STEP_S)]
        note.key = float(np.median(note.line))
    return Gesture(start, notes, keys, gains, attacked)


def phrased(dice: Dice, line: list[Note], style: Style, tuning: float, widest: float = 128,
            longest_s: float = CLIP_S) -> list[Gesture]:
    """A gesture keeps within `widest` semitones of its first note, as a sample must."""
    groups: list[tuple[list[Note], bool]] = []
    for note in articulated(dice, line, style, tuning):
        note.end = min(note.end, note.start + longest_s)
        group = groups[-1][0] if groups else []
        slurred = bool(group) and group[-1].end == note.start and dice.chance(style.slurs)
        if slurred and style.slurs < 1:  # only a singer's syllables can part a slurred repeat
            slurred = abs(note.key - group[-1].key) > 0.6
        if (slurred and dice.chance(style.glides) and abs(note.key - group[0].key) < widest
                and note.end - group[0].start < longest_s):
            group.append(note)
        else:
            groups.append(([note], not slurred))
    return [gesture_of(dice, notes, style, attacked) for notes, attacked in groups]
