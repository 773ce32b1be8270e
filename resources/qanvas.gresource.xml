<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/org/qanvas/Qanvas">
    <file>export.ui</file>
    <file>export-notes.ui</file>
    <file>menus.ui</file>
    <file>notes.ui</file>
    <file>preferences.ui</file>
    <file>sidebar.ui</file>
    <file>toolbar.ui</file>
    <file>tune.ui</file>
    <file>welcome.ui</file>
    <file>window.ui</file>
    <file>workspace.ui</file>
    <file>style.css</file>
  </gresource>
  <gresource prefix="/org/qanvas/Qanvas/icons/scalable/actions">
    <file alias="qv-box-symbolic.svg">icons/qv-box-symbolic.svg</file>
    <file alias="qv-brush-symbolic.svg">icons/qv-brush-symbolic.svg</file>
    <file alias="qv-eraser-symbolic.svg">icons/qv-eraser-symbolic.svg</file>
    <file alias="qv-fit-notes-symbolic.svg">icons/qv-fit-notes-symbolic.svg</file>
    <file alias="qv-follow-symbolic.svg">icons/qv-follow-symbolic.svg</file>
    <file alias="qv-harmonics-symbolic.svg">icons/qv-harmonics-symbolic.svg</file>
    <file alias="qv-heal-symbolic.svg">icons/qv-heal-symbolic.svg</file>
    <file alias="qv-lasso-symbolic.svg">icons/qv-lasso-symbolic.svg</file>
    <file alias="qv-move-symbolic.svg">icons/qv-move-symbolic.svg</file>
    <file alias="qv-note-symbolic.svg">icons/qv-note-symbolic.svg</file>
    <file alias="qv-pitch-pen-symbolic.svg">icons/qv-pitch-pen-symbolic.svg</file>
    <file alias="qv-ridge-symbolic.svg">icons/qv-ridge-symbolic.svg</file>
    <file alias="qv-transcribe-symbolic.svg">icons/qv-transcribe-symbolic.svg</file>
    <file alias="qv-wand-symbolic.svg">icons/qv-wand-symbolic.svg</file>
  </gresource>
  <gresource prefix="/org/qanvas/Qanvas/icons/scalable/apps">
    <file alias="org.qanvas.Qanvas.svg">../data/icons/org.qanvas.Qanvas.svg</file>
  </gresource>
</gresources>
