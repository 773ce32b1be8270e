project('qanvas', 'c',
  version: '1.2.0',
  meson_version: '>= 1.0',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=2'])

app_id = 'org.qanvas.Qanvas'
cc = meson.get_compiler('c')

add_project_arguments(
  '-D_GNU_SOURCE',
  '-D_FILE_OFFSET_BITS=64',
  '-DGLIB_VERSION_MIN_REQUIRED=GLIB_VERSION_2_74',
  '-DGLIB_VERSION_MAX_ALLOWED=GLIB_VERSION_2_74',
  '-DGDK_VERSION_MIN_REQUIRED=GDK_VERSION_4_8',
  '-DGDK_VERSION_MAX_ALLOWED=GDK_VERSION_4_8',
  '-DADW_VERSION_MIN_REQUIRED=ADW_VERSION_1_2',
  '-DADW_VERSION_MAX_ALLOWED=ADW_VERSION_1_2',
  cc.get_supported_arguments(
    '-Wconversion', '-Wno-sign-conversion', '-Wformat=2', '-Wno-format-nonliteral',
    '-Wmissing-prototypes', '-Wshadow', '-Wstrict-prototypes', '-Wvla', '-Wwrite-strings',
    # These let loops vectorise without reordering sums, which would cost accuracy.
    '-fno-math-errno', '-fno-trapping-math', '-ffp-contract=fast',
    # In the tail of an AVX-512 loop, GCC 12 can take an array on the stack for more aligned than
    # it has made it. Unaligned moves are as quick, and cannot fault.
    '-Wa,-muse-unaligned-vector-move'),
  language: 'c')
if get_option('fuzzers')
  add_project_arguments('-fsanitize=fuzzer-no-link', language: 'c')
endif

fftw = dependency('fftw3', required: get_option('fftw'), include_type: 'system')

config = configuration_data()
config.set_quoted('QV_VERSION', meson.project_version())
config.set_quoted('QV_APP_ID', app_id)
config.set_quoted('QV_LOCALE_DIR', get_option('prefix') / get_option('localedir'))
config.set_quoted('GETTEXT_PACKAGE', meson.project_name())
config.set10('QV_HAVE_FFTW', fftw.found())
configure_file(output: 'config.h', configuration: config)

gnome = import('gnome')
i18n = import('i18n')
build_editor = get_option('editor')

subdir('data/model')
subdir('engine')
subdir('po')
subdir('data')
if build_editor
  subdir('resources')
  subdir('ui')
endif
subdir('app')
if get_option('tests')
  subdir('tests')
endif
