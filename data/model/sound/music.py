"""Parts for one player each, written on a harmony: lines, accompaniments and strums."""
from .base import Dice, Note
from .harmony import Harmony


def melody(harmony: Harmony, low: int, high: int, shortest_s: float = 0.08,
           longest_s: float = 0.6) -> list[Note]:
    """Phrases of steps, leaps, repeats, runs and trills, with rests between."""
    dice, notes, beat = harmony.dice, [], 0.0
    key, unit = dice.whole(low, high), harmony.division(shortest_s, longest_s)
    repeats, leaps = dice.pick([0.03, 0.12, 0.35]), dice.pick([0.1, 0.25, 0.5])
    chromatic, way = dice.pick([0.02, 0.05, 0.4]), 1
    while beat < harmony.beats:
        figure = dice.pick(["tune", "even", "run", "trill", "long"], [6, 3, 1.2, 0.25, 1])
        quick = harmony.division(shortest_s * 0.8, shortest_s * 1.7)
        for index in range(1 if figure == "long" else dice.whole(2, 9)):
            if beat >= harmony.beats:
                break
            length = {"tune": unit * dice.pick([1, 1, 1, 2, 2, 3, 4]), "even": unit,
                      "long": dice.between(0.8, 3) / harmony.beat_s}.get(figure, quick)
            if dice.chance(0.15 if figure == "run" else 0.4):
                way = -way
            way = -1 if key >= high - 1 else 1 if key <= low + 1 else way
            if figure == "trill":
                key = harmony.step(key, 1 if index % 2 else -1)
            elif figure != "run" and dice.chance(repeats):
                pass
            elif dice.chance(leaps):
                key = harmony.nearest(beat, key + way * dice.pick([3, 4, 5, 7, 9, 12]), low, high)
            else:
                key = key + way if dice.chance(chromatic) else harmony.step(key, way)
            notes.append(harmony.note(beat, min(length, 8), key))
            beat += min(length, 8)
        if dice.chance(0.3):
            beat += dice.between(0.15, 0.9) / harmony.beat_s
        beat = -(-beat // unit) * unit if dice.chance(0.5) else beat
    return notes


def part_writing(harmony: Harmony, ranges: list[tuple[int, int]]) -> list[list[Note]]:
    """Voices from the bass up that mostly move together, as in a hymn."""
    dice, unit = harmony.dice, harmony.division(0.22, 1.0)
    rhythm, beat = [], 0.0
    while beat < harmony.beats:
        length = unit * dice.pick([1, 2, 0.5, 1.5, 3], [10, 2, 2, 1, 0.7])
        rhythm.append((beat, min(length, 8), dice.chance(0.08)))
        beat += length
    ties, passing, voices = dice.pick([0, 0.3, 0.8]), dice.pick([0.05, 0.2, 0.4]), []
    for index, (low, high) in enumerate(ranges):
        key, notes = dice.whole(low, high), list[Note]()
        for beat, length, breath in rhythm:
            last, key = key, harmony.nearest(beat, key + dice.normal(2.5), low, high)
            if index == 0 and dice.chance(0.6):
                key = harmony.root(beat, min(max(last - 6, low), max(high - 11, low)))
            note = harmony.note(beat, length * (0.7 if breath else 1), key)
            if notes and key == last and dice.chance(ties) and note.start - notes[-1].end < 0.01:
                notes[-1].end = note.end
            elif not breath and note.end - note.start > 0.25 and dice.chance(passing):
                notes.append(harmony.note(beat, length / 2, key))
                key = harmony.step(key, dice.pick([-1, 1]))
                notes.append(harmony.note(beat + length / 2, length / 2, key))
            elif not dice.chance(0.04):
                notes.append(note)
        voices.append(notes)
    return voices


def long_notes(harmony: Harmony, low: int, high: int) -> list[Note]:
    """A slow line, whose partials the quicker ones keep crossing."""
    notes, beat = [], 0.0
    while beat < harmony.beats:
        length = min(max(round(harmony.dice.log_between(0.8, 5) / harmony.beat_s), 1), 12)
        key = harmony.dice.pick(harmony.chord_keys(beat, low, high))
        notes.append(harmony.note(beat, length, key))
        beat += length
    return notes


def arpeggios(harmony: Harmony, low: int, high: int) -> list[Note]:
    dice, unit = harmony.dice, harmony.division(0.12, 0.35)
    order = [dice.whole(0, 6) for _ in range(dice.pick([4, 6, 8]))]
    notes = []
    for index in range(int(harmony.beats / unit)):
        keys = harmony.chord_keys(index * unit, low, high)
        notes.append(harmony.note(index * unit, unit, keys[order[index % len(order)] % len(keys)]))
    return notes


def full_chords(harmony: Harmony, low: int, high: int) -> list[Note]:
    """Both hands together: a bass in octaves, under a chord that spans an octave."""
    dice, notes = harmony.dice, []
    bass = dice.whole(low + 3, max(low + 3, 43))
    for top in melody(harmony, max(low + 26, 58), min(high, 90), 0.17, 0.6):
        beat = min(float(harmony.times.searchsorted(top.start)), harmony.beats)
        key = harmony.nearest(beat, top.key, low, high)
        root = dice.pick(harmony.chord_keys(beat, bass - 3, bass + 9))
        keys = {key, key - 12, root, root + 12,
                *some_of(dice, harmony.chord_keys(beat, key - 11, key - 1), 2),
                *some_of(dice, harmony.chord_keys(beat, root + 5, root + 19), dice.whole(0, 2))}
        notes += [Note(top.start, top.end, k, 0 if k == key else -dice.between(0, 5))
                  for k in sorted(keys) if low <= k <= high and dice.chance(0.9)]
    return notes


def bass_line(harmony: Harmony, low: int) -> list[Note]:
    dice = harmony.dice
    if dice.chance(0.5):
        return melody(harmony, low, low + dice.whole(12, 24), 0.13, 0.5)
    unit, notes = harmony.division(0.14, 0.7), []
    pattern = [(dice.pick([0, 0, 0, 7, 12, -5]), dice.chance(0.8)) for _ in range(8)]
    for index in range(int(harmony.beats / unit)):
        interval, played = pattern[index % 8]
        if played:
            key = harmony.root(index * unit, low) + interval
            notes.append(harmony.note(index * unit, unit, key if key >= low else key + 12))
    return notes


def some_of(dice: Dice, keys: list[int], count: int) -> list[int]:
    return sorted(int(key) for key in dice.rng.permutation(keys)[:count])


def accompaniment(harmony: Harmony, low: int, high: int) -> list[Note]:
    """What one hand does on a keyboard: chords, broken chords, octaves, or bass and chord."""
    dice, notes = harmony.dice, []
    style = dice.pick(["chords", "broken", "stride", "octaves"], [4, 4, 2, 1.3])
    unit = harmony.division(0.09, 0.4) if style == "broken" else harmony.division(0.16, 1.2)
    size, hold, rests = dice.whole(2, 4), dice.pick([1, 1, 2, 4]), dice.pick([0, 0.1, 0.3])
    order = [dice.whole(0, 5) for _ in range(dice.pick([3, 4, 6, 8]))]
    order = sorted(order) if dice.chance(0.4) else order
    keys, doubled = list[int](), dice.chance(0.4)
    for index in range(int(harmony.beats / unit)):
        beat, length = index * unit, unit
        if dice.chance(0.15):
            low = min(max(low + dice.whole(-3, 3), 21), high - 10)
        choices = harmony.chord_keys(beat, low, min(high, low + 19))
        if style == "broken":
            keys, length = [choices[order[index % len(order)] % len(choices)]], unit * hold
        elif style == "octaves" or (style == "stride" and index % 2 == 0):
            key = dice.pick(harmony.chord_keys(beat, max(low - 12, 21), max(low, 33)))
            keys = [key, key + 12] if doubled or style == "octaves" else [key]
        elif not set(keys) <= set(choices) or len(keys) < size or dice.chance(0.4):
            keys = some_of(dice, choices, size)
        if not dice.chance(rests):
            notes += [harmony.note(beat, min(length, 8), key) for key in keys]
    return notes


def thickened(harmony: Harmony, line: list[Note], share: float) -> list[Note]:
    """Notes to go under a line: its octave, thirds, sixths or chords."""
    dice, notes = harmony.dice, []
    degrees = dice.pick([[7], [2], [5], [2, 5], [3, 7], [2, 4, 7], [5, 7]])
    for note in line:
        if note.end - note.start > 0.11 and dice.chance(share):
            for degree in degrees:
                key = note.key - 12 if degree == 7 else harmony.step(int(note.key), -degree)
                notes.append(Note(note.start, note.end, key, note.level_db - dice.between(0, 6)))
    return notes


def keyboard(harmony: Harmony, low: int = 21, high: int = 108) -> list[Note]:
    dice = harmony.dice
    split = min(max(round(60 + dice.normal(8)), low + 14), high - 14)
    top = min(split + dice.pick([18, 24, 30, 48]), high)
    if high - low > 60 and dice.chance(0.15):
        return full_chords(harmony, low, high)
    if dice.chance(0.15):
        return sum(part_writing(harmony, [(split + at - 6, split + at + 6)
                                          for at in (-14, -5, 2, 9)]), [])
    left = (accompaniment(harmony, max(split - dice.whole(12, 26), low), split + 4)
            if dice.chance(0.85) else melody(harmony, max(split - 34, low), split))
    if dice.chance(0.25):
        right = accompaniment(harmony, split, top)
    else:
        right = melody(harmony, max(split, top - 28), top, 0.07)
        right += thickened(harmony, right, dice.pick([0, 0, 0.4, 1]))
    softer = dice.between(-2, 8)
    for note in left:
        note.level_db -= softer
    notes = dice.pick([left + right, left, right], [14, 1, 1])
    return [note for note in notes if low <= note.key <= high]


def guitar(harmony: Harmony) -> list[Note]:
    """Six strings, each of which rings until it is struck again or the hand moves."""
    dice, unit = harmony.dice, harmony.division(0.14, 0.45)
    style = dice.pick(["strum", "pick", "comp"])
    spread_s = dice.log_between(0.003, 0.025) if style == "strum" else 0.003
    pattern = [dice.chance(0.7) for _ in range(8)]
    held: dict[int, Note] = {}
    notes, shape, chord = [], list[int](), list[int]()
    for index in range(int(harmony.beats / unit)):
        beat = index * unit
        if harmony.chords[int(beat)] is not chord:
            chord, fret = harmony.chords[int(beat)], dice.pick([0, 0, 2, 3, 5, 7, 9])
            shape = [harmony.nearest(beat, string + fret + 1, string, string + 14)
                     for string in (40, 45, 50, 55, 59, 64)]
            for note in held.values():
                note.end = min(note.end, harmony.note(beat, 0, 0).start - dice.between(0, 0.08))
        if style == "strum":
            strings = list(range(dice.whole(0, 2), 6))[::-1 if index % 2 else 1][:dice.whole(3, 6)]
        elif style == "pick":
            strings = some_of(dice, list(range(6)), dice.pick([1, 1, 1, 2]))
        else:
            strings = [dice.whole(0, 1)] * (index % 4 == 0) + [2, 3, 4, 5][:dice.whole(3, 4)]
        if not pattern[index % 8]:
            strings = [dice.whole(0, 1)] if style == "comp" and index % 2 == 0 else []
        for order, string in enumerate(strings):
            note = harmony.note(beat, min(unit * dice.pick([1, 4, 8, 8]), 8), shape[string])
            note.start += order * spread_s
            if string in held:
                held[string].end = min(held[string].end, note.start)
            held[string] = note
            notes.append(note)
    return [note for note in notes if note.end - note.start > 0.04]
