engine_sources = files(
  'base/core.c',
  'base/parallel.c',
  'base/progress.c',
  'base/signal.c',
  'base/text.c',
  'fft/fft.c',
  'fft/kiss.c',
  'io/atomic-file.c',
  'io/container.c',
  'io/decode-ffmpeg.c',
  'io/decode-mpeg.c',
  'io/decode-sndfile.c',
  'io/decoder.c',
  'io/export.c',
  'io/json.c',
  'io/metadata.c',
  'io/pcm.c',
  'io/png-writer.c',
  'io/resampler.c',
  'io/source.c',
  'transform/classical.c',
  'transform/coefficients.c',
  'transform/frame.c',
  'transform/gabor.c',
  'transform/layout.c',
  'transform/multirate.c',
  'transform/npy.c',
  'transform/nsgt.c',
  'transform/painless.c',
  'transform/settings.c',
  'transform/sparse.c',
  'transform/tiers.c',
  'transform/timeline.c',
  'transform/window.c',
  'mask/bitmap.c',
  'mask/cover.c',
  'mask/mask-file.c',
  'mask/mask.c',
  'mask/sample.c',
  'edit/blocks.c',
  'edit/difference-bands.c',
  'edit/difference-windows.c',
  'edit/field.c',
  'edit/masked.c',
  'edit/mix.c',
  'edit/plain-shift.c',
  'edit/pre-echo.c',
  'edit/render.c',
  'edit/rotation.c',
  'edit/transpose.c',
  'picture/analyser.c',
  'picture/colormap.c',
  'picture/figure.c',
  'picture/fill.c',
  'picture/paint.c',
  'picture/sheet.c',
  'picture/ticks.c',
  'project/batch.c',
  'project/events.c',
  'project/history.c',
  'project/mask-json.c',
  'project/project.c',
  'project/recovery.c',
)
if fftw.found()
  engine_sources += files('fft/fftw.c')
endif
subdir('analysis/note')
subdir('analysis/rhythm')

engine_dependencies = [fftw, cc.find_library('m'), dependency('threads')]
foreach name : ['alsa', 'cairo', 'gdk-pixbuf-2.0', 'gio-2.0', 'json-glib-1.0', 'kissfft-float',
                'libmpg123', 'libpng', 'portaudio-2.0', 'sndfile', 'soxr', 'zlib']
  engine_dependencies += dependency(name, include_type: 'system')
endforeach

engine_includes = include_directories('.', '..')
engine = declare_dependency(
  link_with: static_library('qanvas-engine', engine_sources,
    include_directories: engine_includes,
    dependencies: engine_dependencies),
  include_directories: engine_includes,
  dependencies: engine_dependencies)
