"""What lies between the players and the file: a room, a microphone, a desk and a codec."""
import io

import numpy as np
import scipy.fft
import soundfile

from .base import (CLIP_S, CLIP_SAMPLES, NOISE_HZ, RATE, STEP, STEP_S, Array, Dice, add_at,
                   at_audio_rate, gain_of, loudness, ringing, rms, shaped_noise, silence)

FFT_SIZE = 3 << 16
HZ = np.arange(FFT_SIZE // 2 + 1, dtype=np.float32) * RATE / FFT_SIZE + 1
CURVE_POINTS = 400
CURVE_HZ = np.geomspace(10, RATE / 2, CURVE_POINTS)


def room_response(dice: Dice, decay_s: float, wet_db: float) -> Array:
    """The direct sound, some early echoes, and a tail that loses its treble first."""
    times = np.arange(int(min(decay_s, 1.9) / STEP_S) + 2) * STEP_S
    decays = decay_s / (1 + NOISE_HZ / dice.log_between(2000, 12000))
    tail = shaped_noise(dice, np.exp(-6.9 * times[:, None] / decays))
    response = np.pad(tail / np.linalg.norm(tail), (dice.whole(30, 500), 0))
    for _ in range(dice.whole(2, 10)):
        response[dice.whole(15, 600)] += dice.normal(0.25)
    response *= gain_of(wet_db)
    response[0] = 1
    return response


def equaliser(dice: Dice) -> Array:
    """Gains at HZ."""
    levels = (dice.between(0, 5) * dice.wander(CURVE_POINTS, dice.between(15, 60))
              + dice.normal(1.5) * np.log2(CURVE_HZ / 500))
    levels -= 10 * np.log10(1 + (dice.pick([20, 40, dice.log_between(50, 250)]) / CURVE_HZ) ** 4)
    if dice.chance(0.25):
        levels -= 10 * np.log10(1 + (CURVE_HZ / dice.log_between(1800, 7000)) ** dice.pick([4, 24]))
    gains: Array = np.interp(HZ, CURVE_HZ, gain_of(levels)).astype(np.float32)
    return gains


def noise(dice: Dice) -> Array:
    """Hiss or rumble of an RMS near 1, sometimes with knocks and clicks."""
    colour = gain_of(dice.between(-7, 1) * np.log2(NOISE_HZ / 500 + 0.03)
                     + dice.between(0, 5) * dice.wander(len(NOISE_HZ), 12))
    swell = gain_of(dice.pick([0, 1, 5]) * dice.wander(CLIP_SAMPLES // STEP + 1, 60))
    track = shaped_noise(dice, swell[:, None] * colour / rms(colour))
    for _ in range(dice.pick([0, 0, 3, 12])):
        top_hz = dice.log_between(150, 7000)
        knock = ringing(dice.rng.uniform(30, top_hz, 30),
                        np.full(30, dice.log_between(0.002, 0.04)), dice.white(30), 0.2)
        add_at(track, dice.between(0, CLIP_S), knock * dice.log_between(0.5, 6))
    return track


def hum(dice: Dice) -> Array:
    number = np.arange(1, 13)
    levels = gain_of(8 * dice.white(12)) / number
    sound = ringing(number * dice.pick([50.0, 60.0]), np.full(12, np.inf), levels, CLIP_S)
    return sound[:CLIP_SAMPLES] / rms(sound)


def compressed(dice: Dice, sound: Array) -> Array:
    powers = np.square(np.pad(sound, (0, STEP))).reshape(-1, STEP).mean(1)
    memory = np.exp(-np.arange(60) / dice.log_between(4, 25))
    followed = np.convolve(powers, memory / memory.sum())[:len(powers)]
    squeezed: Array = sound * at_audio_rate((followed + 0.03) ** -dice.between(0.1, 0.35))
    return squeezed


def coded(sound: Array) -> Array:
    """Through Vorbis, which keeps the length and the timing."""
    file = io.BytesIO()
    soundfile.write(file, sound / abs(sound).max(), RATE, "VORBIS", format="OGG")
    file.seek(0)
    result: Array = soundfile.read(file, dtype="float32")[0]
    return result


def recorded(dice: Dice, tracks: list[Array], dryness: float) -> Array:
    """The tracks in one room. `dryness` is the chance of a studio and not a hall."""
    dry = dice.chance(dryness)
    decay_s = dice.log_between(0.1, 0.6) if dry else dice.log_between(0.5, 2.8)
    wet_db = dice.between(-26, -2) if dry else dice.between(-14, 4)
    spectrum = scipy.fft.rfft(sum(tracks, silence()).astype(np.float32), FFT_SIZE)
    if not dry or dice.chance(0.85):
        spectrum *= scipy.fft.rfft(room_response(dice, decay_s, wet_db), FFT_SIZE)
    sound: Array = scipy.fft.irfft(spectrum * equaliser(dice))[:CLIP_SAMPLES]
    sound /= loudness(sound)
    if dice.chance(0.2):
        sound = compressed(dice, sound)
    if dice.chance(0.15):
        drive = dice.log_between(0.05, 0.4)
        sound = np.tanh(drive * sound + dice.normal(0.1)) / drive
        sound -= sound.mean()
    if dice.chance(0.85):
        sound += noise(dice) * gain_of(dice.between(-65, -22))
    if dice.chance(0.15):
        sound += hum(dice) * gain_of(dice.between(-60, -32))
    return coded(sound) if dice.chance(0.08) else sound
