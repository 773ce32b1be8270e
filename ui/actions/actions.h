/* The window's commands, as "win." actions, and their keys. */
#pragma once

#include "model/editor.h"

/* What must be true for a command to be offered. */
typedef enum {
    QV_ALWAYS,
    QV_WITH_DOCUMENT,
    QV_WITH_LAYER, /* the current layer is not the rest */
    QV_WITH_LAYER_ABOVE,
    QV_WITH_LAYER_BELOW,
    QV_WITH_UNDO,
    QV_WITH_REDO,
    QV_WITH_BEATS,
    QV_WITH_RANGE,
    QV_WITH_NOTES,
    QV_WITH_CHOSEN,
    QV_WITH_EDITED,    /* a chosen note is */
    QV_WITH_SELECTION, /* chosen notes, or a layer */
    QV_WITH_COPIED,
    QV_WITH_UNSTUDIED, /* the search for beats was stopped */
    QV_WITH_UNFOUND,   /* the search for notes was stopped */
} QvNeed;

typedef struct {
    const char *name;
    QvNeed need;
    void (*run)(QvEditor *editor, GVariant *parameter);
    const char *parameter_type, *state; /* as in GActionEntry; may be NULL */
} QvCommand;

/* Each ends with an empty one. */
extern const QvCommand QV_FILE_COMMANDS[], QV_EDIT_COMMANDS[], QV_VIEW_COMMANDS[],
    QV_NOTE_COMMANDS[], QV_SELECTION_COMMANDS[], QV_REPAIR_COMMANDS[];

/* Whether there is something to paste. */
bool qv_selection_is_copied(const QvEditor *editor);
void qv_selection_forget_copied(QvEditor *editor);

void qv_actions_attach(QvEditor *editor);
void qv_shortcuts_attach(QvEditor *editor);
void qv_shortcuts_show(QvEditor *editor);

/* For commands that take no parameter. */
#define QV_NO_PARAMETER GVariant *parameter G_GNUC_UNUSED
