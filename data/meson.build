datadir = get_option('datadir')

install_man('qanvas-cli.1')
install_data('qanvas-cli.bash', rename: 'qanvas-cli', install_dir: datadir / 'bash-completion' / 'completions')
install_data('copyright', install_dir: datadir / 'doc' / 'qanvas')
install_subdir('../docs', install_dir: datadir / 'doc' / 'qanvas', strip_directory: true)

if not build_editor
  subdir_done()
endif

# Compiled in the build folder too, where the editor finds it when it is not installed.
schemas = gnome.compile_schemas(build_by_default: true, depend_files: app_id + '.gschema.xml')

desktop_file = i18n.merge_file(type: 'desktop', po_dir: '../po',
  input: app_id + '.desktop.in', output: app_id + '.desktop',
  install: true, install_dir: datadir / 'applications')
metainfo = i18n.merge_file(po_dir: '../po',
  input: app_id + '.metainfo.xml.in', output: app_id + '.metainfo.xml',
  install: true, install_dir: datadir / 'metainfo')

install_man('qanvas.1')
install_data(app_id + '.gschema.xml', install_dir: datadir / 'glib-2.0' / 'schemas')
install_data(app_id + '.mime.xml', rename: app_id + '.xml', install_dir: datadir / 'mime' / 'packages')
install_data('icons' / app_id + '.svg', install_dir: datadir / 'icons' / 'hicolor' / 'scalable' / 'apps')

gnome.post_install(
  glib_compile_schemas: true,
  gtk_update_icon_cache: true,
  update_desktop_database: find_program('update-desktop-database', required: false).found(),
  update_mime_database: find_program('update-mime-database', required: false).found())

# The engine's features, for the program in model/ that trains the note finder.
shared_module('qanvas-features', '../engine/analysis/finder/features.c',
  dependencies: engine, build_by_default: false)
