/* Finding the notes of each recording in the background, those in view first. */
#pragma once

#include "model/editor.h"

void qv_finding_attach(QvEditor *editor);

/* The share of the recording that is done, or −1 while no notes are being found. It changes with
 * QV_CHANGED_JOBS. */
double qv_finding_progress(const QvEditor *editor);

/* What was found stays, and starting again goes on from there. */
void qv_finding_stop(QvEditor *editor);
void qv_finding_start(QvEditor *editor);
