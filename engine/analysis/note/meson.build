engine_sources += files('note.c')
