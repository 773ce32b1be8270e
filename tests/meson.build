support_sources = files(
  'support/shifting.c',
  'support/support.c',
)
support = declare_dependency(
  link_with: static_library('test-support', support_sources, dependencies: engine),
  include_directories: '.',
  dependencies: engine)

test_environment = environment({
  'G_TEST_SRCDIR': meson.current_source_dir(),
  'G_SLICE': 'always-malloc',
  'QV_CLI': cli.full_path(),
})

# Each entry is a file, without its ".c", that is one program of tests.
engine_tests = [
  'base/test-cache',
  'base/test-parallel',
  'base/test-text',
  'fft/test-fft',
  'io/test-atomic-file',
  'io/test-chunks',
  'io/test-damage',
  'io/test-export',
  'io/test-ffmpeg',
  'io/test-id3',
  'io/test-json',
  'io/test-png-text',
  'io/test-source',
  'io/test-speakers',
  'io/test-tags',
  'transform/test-classical',
  'transform/test-coefficients',
  'transform/test-frame',
  'transform/test-multirate',
  'transform/test-window',
  'mask/test-mask',
  'mask/test-mask-file',
  'score/test-csv',
  'score/test-midi-read',
  'score/test-midi-write',
  'score/test-music',
  'score/test-score',
  'score/test-synth',
  'analysis/finder/test-decode',
  'analysis/finder/test-finder',
  'analysis/finder/test-network',
  'analysis/repair/test-drums',
  'analysis/repair/test-heal',
  'analysis/repair/test-noise',
  'analysis/rhythm/test-beats',
  'analysis/rhythm/test-onsets',
  'analysis/rhythm/test-scale-frames',
  'analysis/share/test-pick',
  'analysis/share/test-separation',
  'analysis/share/test-shares',
  'shift/test-commands',
  'shift/test-curves',
  'shift/test-formants',
  'shift/test-reading',
  'shift/test-transpose',
  'document/test-history',
  'document/test-notes',
  'render/test-live',
  'render/test-notes',
  'render/test-render',
  'picture/test-analyser',
  'picture/test-bars',
  'picture/test-sharpen',
  'picture/test-viewer',
  'project/test-notes',
  'project/test-project',
  'project/test-studies',
  'playback/test-player',
  'playback/test-portaudio',
  'playback/test-quiet',
  'playback/test-speed',
  'cli/test-cli',
  'cli/test-notes',
  'cli/test-outputs',
  'cli/test-retune',
  'cli/test-split',
]

# These also run under ThreadSanitizer, on KISS FFT alone.
threaded = ['base-cache', 'base-parallel', 'fft-fft', 'render-render', 'io-export', 'picture-analyser',
            'picture-viewer', 'playback-player', 'playback-speed', 'analysis-share-shares',
            'render-live', 'render-notes', 'shift-transpose']

# Every run tries the same random cases. A test program that is run by hand draws a seed of its own.
seed = '--seed=R02S51a7c0de51a7c0de51a7c0de51a7c0de'

foreach path : engine_tests
  name = path.replace('/test-', '-').replace('/', '-')
  test(name, executable('test-' + name, path + '.c', dependencies: support),
    args: seed, env: test_environment, depends: cli, protocol: 'tap', timeout: 900,
    suite: name in threaded ? ['engine', 'threads'] : 'engine')
endforeach

window_tests = [
  'documents',
  'drawing',
  'export',
  'focus',
  'locations',
  'main-job',
  'note-layers',
  'notes',
  'repair',
  'tools',
  'transcribing',
  'wayland',
]
desktop_sources = files(
  'ui/desktop.c',
  'ui/piece.c',
  'ui/recorder.c',
)

if build_editor
  test_environment.set('QV_EDITOR', editor.full_path())
  desktop_dependencies = [support, ui, dependency('gtk4-x11', include_type: 'system'), dependency('x11')]
  desktop = declare_dependency(
    link_with: static_library('test-desktop', desktop_sources, dependencies: desktop_dependencies),
    dependencies: desktop_dependencies)
  # GTK 4.8 leaks in its file chooser, and its stacks cannot be unwound quickly enough to tell those
  # leaks from ours. Each test waits for its editor to be freed instead.
  window_environment = test_environment
  window_environment.set('ASAN_OPTIONS', 'detect_leaks=0')
  foreach name : window_tests
    program = executable('test-window-' + name, 'ui' / 'test-' + name + '.c', dependencies: desktop)
    test('window-' + name, program, args: seed, env: window_environment,
      depends: [cli, editor, schemas], protocol: 'tap', suite: 'window', timeout: 900)
    if name == 'tools'
      test('window-scale-2', find_program('env'),
        args: ['QV_TEST_SCALE_2=1', program, '-p', '/window/mask-stays-put'],
        env: window_environment, depends: schemas, protocol: 'tap', suite: 'window', timeout: 900)
    endif
  endforeach

  test_environment.set('QV_BUILD', meson.project_build_root())
  test_environment.set('QV_PREFIX', get_option('prefix'))
  test('install', executable('test-install', 'install/test-install.c', dependencies: support),
    env: test_environment, depends: [cli, editor, desktop_file, metainfo], protocol: 'tap', timeout: 300)
endif

executable('bench-engine', 'bench/bench-engine.c', 'bench/bench.c', 'bench/shifting.c',
  dependencies: support)
if build_editor
  executable('bench-editor', 'bench/bench-editor.c', 'bench/bench.c', dependencies: desktop)
endif

fuzz_seeds = {
  'project': files('data/project-v1.qanvas', 'data/project-v2.qanvas', 'data/project-v3.qanvas'),
  'coefficients': files('data/bands-v1.json', 'data/windows-v1.json', 'data/bands-v1.npy'),
  'notes': files('fuzz/notes.mid', 'fuzz/notes.csv'),
  'options': files('fuzz/options.txt'),
  'tags': files('data/tagged.flac', 'fuzz/marked.wav', 'fuzz/marked.aiff', 'fuzz/marked.mp3'),
}
foreach name, seeds : fuzz_seeds
  harness = executable('fuzz-' + name, 'fuzz' / 'fuzz-' + name + '.c', '../app/cli/values.c',
    get_option('fuzzers') ? [] : 'fuzz/replay.c',
    link_args: get_option('fuzzers') ? '-fsanitize=fuzzer' : [],
    include_directories: '../app', dependencies: engine)
  test('fuzz-' + name, harness, args: seeds, env: test_environment, suite: 'engine', timeout: 300)
endforeach
