/* File choosers and message dialogs, in one place because GTK changes them between versions.
 * No callback runs after the window has closed. */
#pragma once

#include "model/editor.h"

typedef struct {
    const char *title;
    GtkFileChooserAction action;
    const char *filter_name;
    const char *const *suffixes; /* without dots; NULL for all files */
    /* For saving. A typed name that ends in none of `suffixes` gets the extension of this one. */
    const char *name;
    const char *beside; /* a file in the folder to start in, or NULL for the document */
} QvChooser;

/* `chosen` runs only if a file was chosen. `free`, which may be NULL, gets `data` in any case. */
typedef void (*QvChosen)(QvEditor *editor, const char *path, void *data);
void qv_dialog_choose(QvEditor *editor, const QvChooser *chooser, QvChosen chosen, void *data,
                      GDestroyNotify free);

/* The same for a file to open, which may have no local path; `chosen` then gets its URI. */
void qv_dialog_choose_anywhere(QvEditor *editor, const QvChooser *chooser, QvChosen chosen);

typedef struct {
    const char *id, *label;
    AdwResponseAppearance appearance;
} QvAnswer;

/* Adds Cancel before `answers`, which end with an empty one; the last is the default. `answered`
 * gets "cancel" when the dialog is dismissed. The texts are never markup. */
typedef void (*QvAnswered)(QvEditor *editor, const char *answer, void *data);
AdwMessageDialog *qv_dialog_ask(QvEditor *editor, const char *heading, const char *body,
                                const QvAnswer *answers, QvAnswered answered, void *data,
                                GDestroyNotify free);

void qv_dialog_error(QvEditor *editor, const char *heading, const GError *error);

/* `details`, which may be long, scroll below the body. */
void qv_dialog_report(QvEditor *editor, const char *heading, const char *body, const char *details);

/* Dismisses the chooser, as the window closes. */
void qv_dialog_close_chooser(QvEditor *editor);
