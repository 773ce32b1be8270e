engine_tests += [
  'analysis/rhythm/test-beats',
  'analysis/rhythm/test-onsets',
  'analysis/rhythm/test-scale-frames',
]
