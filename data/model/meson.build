model_resources = gnome.compile_resources('model-resources', 'model.gresource.xml', c_name: 'qv_model')
model_includes = include_directories('.')
