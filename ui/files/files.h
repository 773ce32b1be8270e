/* Opening, saving and exporting, with the questions that go with them. */
#pragma once

#include "model/editor.h"

/* open.c. These ask about unsaved work first. A file that fails to open changes nothing.
 * `path` may also be a URI; a recording with no local path is copied to this computer. */
void qv_open_choose(QvEditor *editor);
void qv_open_path(QvEditor *editor, const char *path);
void qv_open_demo(QvEditor *editor);

/* Reads the recording again from disk, and keeps the edits. */
void qv_open_again(QvEditor *editor, bool find_notes);

/* Offers back the work of a run that was killed. If there is none, or the user declines, opens
 * `path`, which may be NULL. */
void qv_open_at_start(QvEditor *editor, const char *path);

/* save.c. `then`, which may be NULL, runs once nothing can be lost: at once if all is saved. */
typedef void (*QvThen)(QvEditor *editor, const char *argument);
void qv_save(QvEditor *editor, bool choose_name, QvThen then, const char *argument);
void qv_save_confirm(QvEditor *editor, QvThen then, const char *argument);

/* autosave.c. Keeps the recovery copy up to date; the second call writes it now, and waits. */
void qv_autosave_attach(QvEditor *editor);
void qv_autosave_flush(QvEditor *editor);

/* study.c. Finds the waveform and then the beats of each new recording, unless that is stopped. */
void qv_study_attach(QvEditor *editor);
bool qv_study_is_stopped(const QvEditor *editor);
void qv_study_go_on(QvEditor *editor);

/* watch.c. Reports what happens to the recording's file. */
void qv_watch_attach(QvEditor *editor);

/* recent.c. The list is the preference "recent-files", of URIs. */
void qv_recent_add(QvEditor *editor, const char *path);
void qv_recent_remove(QvEditor *editor, const char *path);
void qv_recent_attach(QvEditor *editor, GMenu *menu, GtkListBox *list);

/* export.c */
void qv_export_ask(QvEditor *editor);

/* exchange.c. `what` is "beats" or "onsets". */
void qv_exchange_export_times(QvEditor *editor, const char *what);
void qv_exchange_export_mask(QvEditor *editor);
void qv_exchange_import_mask(QvEditor *editor);
