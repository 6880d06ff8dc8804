<?xml version="1.0" encoding="UTF-8"?>
<!-- It uses every tag of version 1. -->
<host version="1" name="lantern" title="The Lantern engine">
  <mark name="LanternScreen"/>
  <define name="LANTERN_VERSION">3</define>
  <entry name="lantern_main"/>

  <value name="PixelSize">1 / size</value>
  <value semantic="CLOCK">seconds &lt; 10 ? seconds : 10</value>
  <value register="c4">float4(output_size, frame, frame_seconds)</value>
  <parameter name="Flicker" case="any">0.2</parameter>

  <texture name="LanternScreen" from="output"/>
  <texture stage="3" always="true" from="depth"/>
  <files annotation="Picture" folder="art"/>

  <states>AddressU[0] = Clamp; // The engine never wraps.
  </states>
  <positions>float4(-1, 1, 1, -1)</positions>
  <coordinates set="1">float4(0, 0, size)</coordinates>
  <techniques name="Light" numbered="true" passes="first" states="carry"/>
  <output alpha="opaque" format="A16B16G16R16F" start="source" scales="true"/>
</host>
