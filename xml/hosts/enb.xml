<host version="1" name="enb" title="ENBSeries">
  <mark name="texColor ScreenSize"/>

  <value name="ScreenSize">float4(size.x, 1 / size.x, size.x / size.y, size.y / size.x)</value>
  <!-- x goes from 0 to 1 in 2^24 milliseconds. -->
  <value name="Timer">float4(frac(seconds * 1000 / 16777216), 1 / frame_seconds, frame, frame_seconds)</value>
  <parameter name="tempF1 tempF2 tempF3">1</parameter>

  <texture name="texColor" from="output"/>
  <texture name="texOriginal" from="source"/>
  <texture name="texDepth" from="depth"/>

  <techniques name="PostProcess" numbered="true"/>
  <output alpha="input" start="source"/>
</host>
