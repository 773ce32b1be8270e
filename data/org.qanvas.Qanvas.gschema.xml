<?xml version="1.0" encoding="UTF-8"?>
<schemalist>
  <enum id="org.qanvas.Qanvas.Style">
    <value nick="system" value="0"/>
    <value nick="light" value="1"/>
    <value nick="dark" value="2"/>
  </enum>
  <enum id="org.qanvas.Qanvas.Tool">
    <value nick="note" value="0"/>
    <value nick="move" value="1"/>
    <value nick="brush" value="2"/>
    <value nick="eraser" value="3"/>
    <value nick="box" value="4"/>
    <value nick="lasso" value="5"/>
    <value nick="wand" value="6"/>
    <value nick="transcribe" value="7"/>
    <value nick="pitch-pen" value="8"/>
    <value nick="heal" value="9"/>
  </enum>
  <enum id="org.qanvas.Qanvas.Colormap">
    <value nick="ember" value="0"/>
    <value nick="ocean" value="1"/>
    <value nick="gray" value="2"/>
    <value nick="paper" value="3"/>
  </enum>
  <schema id="org.qanvas.Qanvas" path="/org/qanvas/Qanvas/">
    <key name="window-size" type="(ii)">
      <default>(1280, 800)</default>
      <summary>Size of the window</summary>
    </key>
    <key name="maximized" type="b">
      <default>false</default>
      <summary>Whether the window is maximized</summary>
    </key>
    <key name="show-layers" type="b">
      <default>true</default>
      <summary>Show the sidebar</summary>
    </key>
    <key name="style" enum="org.qanvas.Qanvas.Style">
      <default>'system'</default>
      <summary>Light or dark appearance</summary>
    </key>
    <key name="recent-files" type="as">
      <default>[]</default>
      <summary>URIs of the files opened last</summary>
    </key>
    <key name="device" type="s">
      <default>''</default>
      <summary>Audio device, or empty for the default</summary>
    </key>
    <key name="tool" enum="org.qanvas.Qanvas.Tool">
      <default>'note'</default>
      <summary>Current tool</summary>
    </key>
    <key name="brush-size" type="d">
      <range min="2" max="120"/>
      <default>10</default>
      <summary>Diameter of the brush, in pixels</summary>
    </key>
    <key name="softness" type="d">
      <range min="0" max="100"/>
      <default>40</default>
      <summary>Share of the brush that fades, in percent</summary>
    </key>
    <key name="strength" type="d">
      <range min="5" max="100"/>
      <default>100</default>
      <summary>Strength of the brush, in percent</summary>
    </key>
    <key name="harmonics" type="b">
      <default>false</default>
      <summary>Repeat strokes on the overtones</summary>
    </key>
    <key name="overtones" type="i">
      <range min="1" max="31"/>
      <default>7</default>
      <summary>Number of overtones</summary>
    </key>
    <key name="snap-to-ridge" type="b">
      <default>false</default>
      <summary>Strokes follow the nearest ridge</summary>
    </key>
    <key name="feather" type="d">
      <range min="0" max="40"/>
      <default>4</default>
      <summary>Soft edge of boxes, lassos and the wand, in pixels</summary>
    </key>
    <key name="tolerance" type="d">
      <range min="1" max="60"/>
      <default>18</default>
      <summary>Tolerance of the wand, in dB</summary>
    </key>
    <key name="colormap" enum="org.qanvas.Qanvas.Colormap">
      <default>'ember'</default>
      <summary>Colour map</summary>
    </key>
    <key name="range" type="d">
      <range min="20" max="140"/>
      <default>65</default>
      <summary>Decibels shown</summary>
    </key>
    <key name="brightness" type="d">
      <range min="-60" max="60"/>
      <default>0</default>
      <summary>Shift of the colours, in dB</summary>
    </key>
    <key name="cells" type="b">
      <default>false</default>
      <summary>Show the lattice cells</summary>
    </key>
    <key name="sharpen" type="b">
      <default>false</default>
      <summary>Draw each coefficient at its true time and frequency</summary>
    </key>
    <key name="show-masks" type="b">
      <default>true</default>
      <summary>Tint the selections</summary>
    </key>
    <key name="show-notes" type="b">
      <default>true</default>
      <summary>Show the notes over the picture</summary>
    </key>
    <key name="blend" type="d">
      <range min="0" max="100"/>
      <default>30</default>
      <summary>Share of the recording beside the synthesiser, in percent</summary>
    </key>
    <key name="show-beats" type="b">
      <default>true</default>
      <summary>Show the beat grid</summary>
    </key>
    <key name="show-onsets" type="b">
      <default>true</default>
      <summary>Show onset markers</summary>
    </key>
    <key name="snap" type="b">
      <default>true</default>
      <summary>Snap to the beats and onsets that are shown</summary>
    </key>
    <key name="follow" type="b">
      <default>true</default>
      <summary>The view follows the playhead</summary>
    </key>
    <key name="click-track" type="b">
      <default>false</default>
      <summary>Play a click on each beat</summary>
    </key>
    <key name="export-format" type="u">
      <range min="0" max="5"/>
      <default>0</default>
      <summary>Place of the last export format in the list</summary>
    </key>
    <key name="notes-format" type="u">
      <range min="0" max="2"/>
      <default>0</default>
      <summary>Place of the last format of notes in the list</summary>
    </key>
    <key name="pitch-bends" type="b">
      <default>false</default>
      <summary>Write pitch lines to MIDI files as pitch bends</summary>
    </key>
    <key name="dither" type="b">
      <default>false</default>
      <summary>Dither exports</summary>
    </key>
    <key name="export-bitrate" type="i">
      <range min="0" max="512"/>
      <default>0</default>
      <summary>Bit rate of lossy exports in kbit/s, or 0 for the format's own</summary>
    </key>
    <key name="no-clip" type="b">
      <default>false</default>
      <summary>Lower an export just enough that it does not clip</summary>
    </key>
  </schema>
</schemalist>
