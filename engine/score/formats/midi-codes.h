/* The numbers of MIDI 1.0 that the reader and the writer use. */
#pragma once

enum {
    QV_MIDI_CHANNELS = 16,
    QV_MIDI_KEYS = 128,
    QV_MIDI_DRUM_CHANNEL = 9,
    QV_MIDI_CENTER = 8192,  /* of a value of 14 bits */
    QV_MIDI_BEND_RANGE = 2, /* semitones, until a file says otherwise */
};

/* Status bytes; the low half of those below 0xF0 is the channel. */
enum {
    QV_MIDI_NOTE_OFF = 0x80,
    QV_MIDI_NOTE_ON = 0x90,
    QV_MIDI_CONTROL = 0xB0,
    QV_MIDI_PROGRAM = 0xC0,
    QV_MIDI_PRESSURE = 0xD0,
    QV_MIDI_BEND = 0xE0,
    QV_MIDI_SYSEX = 0xF0,
    QV_MIDI_ESCAPE = 0xF7,
    QV_MIDI_META = 0xFF,
};

/* Kinds of meta event. */
enum {
    QV_MIDI_TEXT = 0x01,
    QV_MIDI_TRACK_NAME = 0x03,
    QV_MIDI_INSTRUMENT_NAME = 0x04,
    QV_MIDI_PORT = 0x21,
    QV_MIDI_END_OF_TRACK = 0x2F,
    QV_MIDI_TEMPO = 0x51,
    QV_MIDI_TIME_SIGNATURE = 0x58,
};

/* Controllers. */
enum {
    QV_MIDI_DATA_HIGH = 6,
    QV_MIDI_DATA_LOW = 38,
    QV_MIDI_PEDAL = 64,
    QV_MIDI_OTHER_PARAMETER_LOW = 98,
    QV_MIDI_OTHER_PARAMETER_HIGH = 99,
    QV_MIDI_PARAMETER_LOW = 100,
    QV_MIDI_PARAMETER_HIGH = 101,
    QV_MIDI_ALL_SOUND_OFF = 120,
    QV_MIDI_RESET_CONTROLS = 121,
    QV_MIDI_ALL_NOTES_OFF = 123,
};

/* Registered parameters. */
enum {
    QV_MIDI_SET_BEND_RANGE = 0,
    QV_MIDI_SET_FINE_TUNING = 1,
    QV_MIDI_SET_COARSE_TUNING = 2,
    QV_MIDI_SET_MPE_ZONE = 6,
    QV_MIDI_NO_PARAMETER = 0x3FFF,
};

/* General MIDI's level is this times log10(velocity / 127), in dB. */
#define QV_MIDI_VELOCITY_DB 40.0
