engine_tests += ['analysis/note/test-note', 'analysis/note/test-series']
