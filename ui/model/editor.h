/* The state of one window. Its parts read the fields, change them through functions, and follow
 * them through the signal "changed", whose argument is a set of QvChange. Main thread only. */
#pragma once

#include "analysis/rhythm/rhythm.h"
#include "document/history.h"
#include "io/source.h"
#include "model/viewport.h"
#include "picture/viewer.h"
#include "picture/waveform.h"
#include "project/recovery.h"
#include "score/voices.h"

#include <adwaita.h>

typedef enum {
    QV_CHANGED_SOURCE = 1 << 0, /* another recording; comes with all the others */
    QV_CHANGED_MIX = 1 << 1,    /* or the current layer */
    QV_CHANGED_SOUND = 1 << 2,  /* `recipe` */
    QV_CHANGED_VIEW = 1 << 3,
    QV_CHANGED_PREFERENCES = 1 << 4,
    QV_CHANGED_RHYTHM = 1 << 5,
    QV_CHANGED_WAVEFORM = 1 << 6,
    QV_CHANGED_POINTER = 1 << 7,
    QV_CHANGED_PREVIEW = 1 << 8,
    QV_CHANGED_SHOT = 1 << 9,
    QV_CHANGED_TRANSPORT = 1 << 10,
    QV_CHANGED_PLAYHEAD = 1 << 11,
    QV_CHANGED_FILE = 1 << 12, /* its name, or whether it is saved */
    QV_CHANGED_JOBS = 1 << 13,
    QV_CHANGED_DEVICES = 1 << 14,
    QV_CHANGED_CHANNEL = 1 << 15, /* the one shown */
    QV_CHANGED_NOTES = 1 << 16,   /* which are chosen, or more have been found */
    QV_CHANGED_LEVEL = 1 << 17,   /* of what is played */
    QV_CHANGED_ALL = (1 << 18) - 1,
} QvChange;

typedef enum {
    QV_LISTEN_ORIGINAL,
    QV_LISTEN_RESULT,
    QV_LISTEN_LAYER, /* the chosen notes alone, or else the current layer */
    QV_LISTEN_REST,  /* all but the chosen notes, or else the rest */
    QV_LISTEN_SYNTH,
} QvListen;

/* In the order of the preference "tool". */
typedef enum {
    QV_USE_NOTE,
    QV_USE_MOVE,
    QV_USE_BRUSH,
    QV_USE_ERASER,
    QV_USE_BOX,
    QV_USE_LASSO,
    QV_USE_WAND,
    QV_USE_TRANSCRIBE,
    QV_USE_PITCH_PEN,
    QV_USE_HEAL,
} QvUse;

/* What a selection in the making holds. */
typedef enum {
    QV_PREVIEW_LAYER, /* the current layer's mask as it would be */
    QV_PREVIEW_ADDED, /* only what would be added to it */
} QvPreviewKind;

typedef struct QvTransport QvTransport;

#define QV_TYPE_EDITOR (qv_editor_get_type())
G_DECLARE_FINAL_TYPE(QvEditor, qv_editor, QV, EDITOR, GObject)

struct _QvEditor { /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): GLib's name
                    */
    GObject parent;
    GtkWindow *window; /* NULL once it has closed */
    AdwToastOverlay *toasts;
    GSettings *preferences;
    QvTransport *transport;
    GPtrArray *jobs;

    /* The document; all NULL before the first is opened. */
    QvSource *source;
    QvHistory *history;
    QvRecovery *recovery;
    char *project_path;
    QvWaveform *waveform; /* these three arrive later */
    QvRhythm *rhythm;
    GArray *beats_s;    /* at the chosen metrical level */
    int beat_doublings; /* that level */

    int layer_id;   /* the current layer */
    GArray *chosen; /* the rising ids of the selected notes; replaced and never changed */
    bool flats;     /* the music is in a flat key, so notes are named that way */
    QvRole role;    /* that the chosen notes were chosen for, or QV_ROLE_INNER */
    int hovered_id; /* the note that is lit up, or 0 */
    QvListen listen;
    int channel;         /* shown, or QV_CHANNEL_MIX */
    QvRecipe *recipe;    /* what is shown */
    QvRecipe *heard;     /* the same, except with the synthesiser */
    const void *gesture; /* of the latest edit, while more of it may follow */

    QvViewport view;
    QvShot *shot;
    double overview_progress;
    bool overview_stopped;
    struct {
        bool inside, pressed;
        double x, y;
    } pointer;
    QvMask *preview;
    QvPreviewKind preview_kind;
};

QvEditor *qv_editor_new(GtkWindow *window, AdwToastOverlay *toasts, GSettings *preferences);

/* Lets go of the window; no follower is called afterwards. */
void qv_editor_close(QvEditor *editor);

void qv_editor_changed(QvEditor *editor, unsigned changes);

/* Calls `callback(data, changes)` after any of `changes`, until the editor is closed. */
typedef void (*QvEditorCallback)(void *data, unsigned changes);
void qv_editor_follow(QvEditor *editor, unsigned changes, QvEditorCallback callback, void *data);

/* A passing message. The text is never taken as markup. */
void qv_editor_say(QvEditor *editor, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Replaces the document. `mix` may be NULL for a fresh one, and `project_path` too. */
void qv_editor_set_document(QvEditor *editor, QvSource *source, QvMix *mix,
                            const char *project_path);

/* These need a document. What they return is borrowed and read-only. */
QvSignal *qv_editor_signal(const QvEditor *editor);
QvMix *qv_editor_mix(const QvEditor *editor);
const QvLayer *qv_editor_layer(const QvEditor *editor);

/* The project's or else the recording's name, without its folder and extension. */
char *qv_editor_name(const QvEditor *editor);

/* An edit changes a copy of the mix and commits it, making `layer_id` current. Commits with the
 * same non-NULL `gesture` undo as one step, until qv_editor_end_gesture. */
QvMix *qv_editor_draft(const QvEditor *editor);
void qv_editor_commit(QvEditor *editor, QvMix *draft, int layer_id, const char *label,
                      const void *gesture);
void qv_editor_end_gesture(QvEditor *editor);
void qv_editor_undo(QvEditor *editor);
void qv_editor_redo(QvEditor *editor);

/* Commands act on the chosen notes if there are any, and else on the current layer. So selecting a
 * layer lets go of the notes. `ids` may be in any order, and NULL for none. */
void qv_editor_select_layer(QvEditor *editor, int layer_id);
void qv_editor_choose(QvEditor *editor, const GArray *ids);

static inline bool qv_editor_has_chosen(const QvEditor *editor)
{
    return editor->chosen->len > 0;
}

/* From the first start to the last end of these notes, as they sound; only the times are set. */
QvBounds qv_editor_bounds_of_notes(const QvEditor *editor, const GArray *ids);

/* Notes from the finder, as for qv_history_add_found. */
void qv_editor_add_found(QvEditor *editor, const GArray *notes, double tuning_hz, bool finished);

/* What is heard when listening to that. It lasts until the selection changes. */
QvPart qv_editor_part(const QvEditor *editor, QvListen listen);
QvRecipe *qv_editor_new_recipe(const QvEditor *editor, QvPart part);

void qv_editor_stop_overview(QvEditor *editor);
void qv_editor_set_hovered(QvEditor *editor, int id);
void qv_editor_set_listen(QvEditor *editor, QvListen listen);
void qv_editor_set_channel(QvEditor *editor, int channel);
void qv_editor_set_preview(QvEditor *editor, QvMask *mask, QvPreviewKind kind);

/* Takes over `rhythm`. */
void qv_editor_set_rhythm(QvEditor *editor, QvRhythm *rhythm);

/* How far from its mask a layer appears in the picture: in octaves, and in seconds. */
double qv_editor_shift(const QvEditor *editor, const QvLayer *layer);
double qv_editor_delay(const QvEditor *editor, const QvLayer *layer);

QvUse qv_editor_tool(const QvEditor *editor);

/* Whether the tool is one that works on notes, and not on a layer's mask. */
bool qv_editor_is_on_notes(const QvEditor *editor);

QvLook qv_editor_look(const QvEditor *editor);
