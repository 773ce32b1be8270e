engine_sources += files('rhythm.c')
