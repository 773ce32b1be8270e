support = declare_dependency(
  link_with: static_library('test-support', 'support/support.c', dependencies: engine),
  include_directories: '.',
  dependencies: engine)

test_environment = environment({
  'G_TEST_SRCDIR': meson.current_source_dir(),
  'G_SLICE': 'always-malloc',
  'QV_CLI': cli.full_path(),
})

# Each entry is a file, without its ".c", that is one program of tests.
engine_tests = [
  'base/test-parallel',
  'base/test-text',
  'fft/test-fft',
  'io/test-export',
  'io/test-json',
  'io/test-source',
  'transform/test-classical',
  'transform/test-coefficients',
  'transform/test-frame',
  'transform/test-multirate',
  'mask/test-mask-file',
  'mask/test-mask',
  'edit/test-render',
  'edit/test-transpose',
  'picture/test-analyser',
  'picture/test-viewer',
  'project/test-history',
  'project/test-project',
  'playback/test-player',
  'cli/test-cli',
]
subdir('analysis/note')
subdir('analysis/rhythm')

foreach path : engine_tests
  name = path.replace('/test-', '-').replace('/', '-')
  test(name, executable('test-' + name, path + '.c', dependencies: support),
    env: test_environment, depends: cli, protocol: 'tap', suite: 'engine', timeout: 300)
endforeach
