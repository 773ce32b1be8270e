cli_sources = files(
  'cli/analyze.c',
  'cli/beats.c',
  'cli/call.c',
  'cli/convert.c',
  'cli/denoise.c',
  'cli/heal.c',
  'cli/image.c',
  'cli/info.c',
  'cli/input.c',
  'cli/main.c',
  'cli/mask.c',
  'cli/note-files.c',
  'cli/note.c',
  'cli/notes.c',
  'cli/onsets.c',
  'cli/options.c',
  'cli/output.c',
  'cli/paths.c',
  'cli/project.c',
  'cli/render.c',
  'cli/retune.c',
  'cli/score.c',
  'cli/sparse.c',
  'cli/split.c',
  'cli/stretch.c',
  'cli/synthesize.c',
  'cli/transpose.c',
  'cli/values.c',
  'cli/verify.c',
)
cli = executable('qanvas-cli', cli_sources, dependencies: engine, install: true)

if build_editor
  editor = executable('qanvas', 'editor.c', dependencies: ui, install: true)
endif
