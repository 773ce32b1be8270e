resources = gnome.compile_resources('resources', 'qanvas.gresource.xml', c_name: 'qv')
