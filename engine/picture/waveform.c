#include "picture/waveform.h"

#define PIECE_FRAMES 8192

QvWaveform *qv_waveform_measure(QvSignal *signal, QvProgress *progress, GError **error)
{
    g_autofree QvWaveform *waveform = g_new0(QvWaveform, 1);
    g_autoptr(QvBuffer) buffer = qv_buffer_new(signal->channels, PIECE_FRAMES);
    for (int64_t column = 0; column < QV_WAVEFORM_COLUMNS; column++) {
        const int64_t start = column * signal->frames / QV_WAVEFORM_COLUMNS;
        const int64_t stop = MAX((column + 1) * signal->frames / QV_WAVEFORM_COLUMNS, start + 1);
        double peak = 0, energy = 0;
        for (int64_t at = start; at < stop; at += PIECE_FRAMES) {
            const QvBuffer piece = qv_buffer_slice(buffer, 0, MIN(PIECE_FRAMES, stop - at));
            qv_signal_read(signal, at, &piece);
            for (int c = 0; c < piece.channels; c++) {
                peak = fmax(peak, qv_samples_peak(piece.channel[c], piece.frames));
                energy += qv_samples_energy(piece.channel[c], piece.frames);
            }
        }
        waveform->peak[column] = (float)peak;
        waveform->rms[column] = (float)sqrt(energy / (double)((stop - start) * signal->channels));
        waveform->highest = MAX(waveform->highest, (float)peak);
        if (!qv_progress_report(progress, (double)column / QV_WAVEFORM_COLUMNS, error))
            return NULL;
    }
    return g_steal_pointer(&waveform);
}
