/* Copies of unsaved work, kept in the user's state folder in case the program is killed.
 *
 * A copy is a project file beside a lock file that its owner holds. The kernel drops the lock when
 * the owner dies, which is how an orphan is told from the work of a running window. */
#pragma once

#include "project/project.h"

/* Counted, so that a save under way can outlast the window. */
typedef struct QvRecovery QvRecovery;

/* A place for one document. Nothing is on disk until the first save. */
QvRecovery *qv_recovery_new(void);

/* The newest copy that nobody holds, now held by the caller; or NULL. */
QvRecovery *qv_recovery_adopt_orphan(void);

QvRecovery *qv_recovery_ref(QvRecovery *recovery);

/* Lets go of the copy and leaves it on disk. */
void qv_recovery_unref(QvRecovery *recovery);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvRecovery, qv_recovery_unref)

const char *qv_recovery_path(const QvRecovery *recovery);

/* Any thread may call these. A save takes a ticket when it is asked for, and is dropped if the
 * copy has been discarded since. `origin` is the project's own path, or NULL. */
int qv_recovery_ticket(const QvRecovery *recovery);
bool qv_recovery_save(QvRecovery *recovery, int ticket, QvSource *source, const QvMix *mix,
                      const char *origin, GError **error);
void qv_recovery_discard(QvRecovery *recovery);
