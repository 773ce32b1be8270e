ui_sources = files(
  'application.c',
  'window.c',
  'actions/actions.c',
  'actions/edit.c',
  'actions/file.c',
  'actions/shortcuts.c',
  'actions/view.c',
  'files/autosave.c',
  'files/dialogs.c',
  'files/exchange.c',
  'files/export.c',
  'files/open.c',
  'files/recent.c',
  'files/save.c',
  'files/watch.c',
  'model/editor.c',
  'model/jobs.c',
  'model/marks.c',
  'model/presets.c',
  'model/selection.c',
  'model/transport.c',
  'model/viewport.c',
  'panels/layer-form.c',
  'panels/layer-list.c',
  'panels/panels.c',
  'panels/preferences.c',
  'panels/status.c',
  'panels/toolbar.c',
  'panels/transform-dialog.c',
  'tools/box.c',
  'tools/brush.c',
  'tools/lasso.c',
  'tools/move.c',
  'tools/note.c',
  'tools/tool.c',
  'tools/wand.c',
  'view/area.c',
  'view/background.c',
  'view/canvas.c',
  'view/legend.c',
  'view/navigation.c',
  'view/overview.c',
  'view/pen.c',
  'view/pitch-ruler.c',
  'view/pixels.c',
  'view/time-ruler.c',
)

ui_dependencies = [engine]
foreach name : ['gtk4', 'libadwaita-1']
  ui_dependencies += dependency(name, include_type: 'system')
endforeach

# Linked whole, because nothing refers to the code that registers the resources.
ui = declare_dependency(
  link_whole: static_library('qanvas-ui', ui_sources, resources, dependencies: ui_dependencies),
  include_directories: '.',
  dependencies: ui_dependencies)
