/* Which loudspeaker each channel is for, and the order in which containers want the channels.
 * A mask has a bit for each speaker, as in WAVE, and implies the order of its bits. */
#pragma once

#include "io/metadata.h"

/* States the map. Channels past the mask's last bit have no label. */
void qv_speakers_set(QvMetadata *metadata, uint32_t mask);

/* The same for a mask that the format only implies, unless a map has been stated. */
void qv_speakers_imply(QvMetadata *metadata, uint32_t mask);

/* What a channel count implies; 0 for mono, stereo or many. */
uint32_t qv_speakers_of_flac(int channels);
uint32_t qv_speakers_of_ogg(int channels);

/* Ogg orders surround channels its own way: the WAVE channel stored in Ogg's slot `slot`. */
int qv_speakers_from_ogg(int slot, int channels);

/* Apple's description of the channels, in AIFF and CAF. */
void qv_speakers_read_apple(QvMetadata *metadata, QvCursor layout);
void qv_speakers_put_apple(GByteArray *out, const QvMetadata *metadata, int channels);

/* The mask of the labelled channels. `order`, if not NULL, gets the channel for each slot of a
 * file with that mask: those labelled first, then the others as they come. */
uint32_t qv_speakers_mask(const QvMetadata *metadata, int channels, int *order);

/* Whether any program would take so many channels for these, with no mask to tell it. */
bool qv_speakers_are_plain(uint32_t mask, int channels);
bool qv_speakers_suit_ogg(uint32_t mask, int channels);

/* A short name such as "FL" or "LFE" for an SF_CHANNEL_MAP_*, or "" for none. */
const char *qv_speaker_name(int label);
