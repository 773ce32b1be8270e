"""Single dry notes from the two MIT-licensed SoundFonts, rendered by libfluidsynth and kept."""
import ctypes
from functools import cache
from typing import NamedTuple

import numpy as np
import scipy.fft

from .base import RATE, Array, Dice

FONTS = ["/usr/share/sounds/sf2/FluidR3_GM.sf2",
         "/usr/share/sounds/sf2/MuseScore_General_Full.sf2"]
OVERSAMPLING = 2
SAMPLE_S = 4
DRUM_BANK = 128
KEYS_APART = 3
TOP_HZ = 7000


class Preset(NamedTuple):
    font: int
    bank: int
    program: int


@cache
def synthesiser() -> tuple[ctypes.CDLL, ctypes.c_void_p, list[int]]:
    fluid = ctypes.CDLL("libfluidsynth.so.3")
    fluid.new_fluid_settings.restype = fluid.new_fluid_synth.restype = ctypes.c_void_p
    settings = ctypes.c_void_p(fluid.new_fluid_settings())
    fluid.fluid_settings_setnum(settings, b"synth.sample-rate",
                                ctypes.c_double(OVERSAMPLING * RATE))
    for name in (b"synth.reverb.active", b"synth.chorus.active", b"synth.lock-memory"):
        fluid.fluid_settings_setint(settings, name, 0)
    synth = ctypes.c_void_p(fluid.new_fluid_synth(settings))
    fonts = [fluid.fluid_synth_sfload(synth, path.encode(), 0) for path in FONTS]
    if min(fonts) < 0:
        raise OSError(f"cannot load {FONTS[fonts.index(min(fonts))]}")
    return fluid, synth, fonts


@cache
def sample(preset: Preset, key: int, velocity: int, side: int) -> Array:
    """One held note as half floats: from its onset until it has died away, at a loud level of 1.

    It is empty where the preset has no such key. `side` is the left or the right channel.
    """
    fluid, synth, fonts = synthesiser()
    count = (2 if preset.bank == DRUM_BANK else SAMPLE_S) * OVERSAMPLING * RATE
    out = np.zeros((2, count), np.float32)
    left, right = (ctypes.c_void_p(channel.ctypes.data) for channel in out)
    fluid.fluid_synth_all_sounds_off(synth, -1)
    fluid.fluid_synth_write_float(synth, 256, left, 0, 1, right, 0, 1)
    fluid.fluid_synth_program_select(synth, 0, fonts[preset.font], preset.bank, preset.program)
    fluid.fluid_synth_noteon(synth, 0, key, velocity)
    fluid.fluid_synth_write_float(synth, count, left, 0, 1, right, 0, 1)
    spectrum = scipy.fft.rfft(out[side] + 0.3 * out[1 - side])
    hz = np.arange(len(spectrum), dtype=np.float32) * OVERSAMPLING * RATE / count
    sound = scipy.fft.irfft(spectrum * np.clip((TOP_HZ + 800 - hz) / 800, 0, 1))
    block = 128
    levels = np.sqrt(np.square(sound).reshape(-1, block).mean(1))
    early = levels[:len(levels) // 10].max()
    if early < 1e-5:
        return np.zeros(0, np.float16)
    # A slow attack is cut short, so that the label lies where the note is first heard.
    first = max(int(np.argmax(levels > 0.15 * early)) - 4, 0) * block
    sound = sound[first:np.flatnonzero(levels > 1e-3 * early)[-1] * block] / early
    if first:
        sound[:block] *= np.linspace(0, 1, block)
    fade = min(len(sound) // 4, 4096)
    sound[len(sound) - fade:] *= np.linspace(1, 0, fade)
    halves: Array = sound.astype(np.float16)
    return halves


def played(source: Array, places: Array) -> Array:
    """The sample at fractional places, in samples at RATE; silence past its end."""
    exact = places * OVERSAMPLING
    exact = exact[:int(exact.searchsorted(len(source) - 2))]
    sound = np.zeros(len(places), np.float32)
    if len(exact):
        whole = exact.astype(np.int64)
        values = source[:whole[-1] + 2].astype(np.float32)
        before = values[whole]
        sound[:len(exact)] = before + (values[whole + 1] - before) * (exact - whole)
    return sound


class Sampled:
    """An instrument whose notes come from other keys, which gives one preset many timbres."""

    def __init__(self, dice: Dice, preset: Preset, low: int, high: int) -> None:
        self.preset, self.low, self.high = preset, low, high
        self.offset = dice.normal(2)
        self.side = dice.whole(0, 1) if preset.program == 0 else 0

    def source(self, key: float, loud: bool) -> tuple[Array, int]:
        """A sample for the key, and the key that it has."""
        taken = round(min(max(key + self.offset, self.low), self.high) / KEYS_APART) * KEYS_APART
        return sample(self.preset, taken, 112 if loud else 56, self.side), taken
