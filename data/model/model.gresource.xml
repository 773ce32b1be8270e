<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/org/qanvas/model">
    <file>weights.bin</file>
  </gresource>
</gresources>
