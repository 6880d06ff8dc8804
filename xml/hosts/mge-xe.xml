<host version="1" name="mge-xe" title="MGE XE (Morrowind)">
  <mark name="MGEinterface"/>

  <value name="rcpres">1 / size</value>
  <value name="time">seconds</value>
  <value name="mview mproj">identity</value>

  <!-- The game's camera and weather, as on a clear day on dry land. -->
  <parameter name="fov">75</parameter>
  <parameter name="eyepos">float3(0, 0, 0)</parameter>
  <parameter name="eyevec">float3(0, 0, 1)</parameter>
  <parameter name="fogstart fognearstart">4000</parameter>
  <parameter name="fogrange fognearrange">7000</parameter>
  <parameter name="fogcol fognearcol">float3(0.7, 0.8, 0.9)</parameter>
  <parameter name="suncol">float3(1, 1, 1)</parameter>
  <parameter name="sunpos">float3(0, 0.3, 0.95)</parameter>
  <parameter name="sunvis">1</parameter>
  <parameter name="waterlevel">-10000</parameter>
  <parameter name="isInterior isUnderwater">0</parameter>
  <parameter name="HDR">float4(0.335, 0.335, 0.335, 0.335)</parameter>

  <texture name="lastshader" from="source"/>
  <texture name="lastpass" from="output"/>
  <texture name="depthframe" from="depth" far="7000"/>
  <files annotation="src" folder="../../textures"/>

  <coordinates set="1">float4(-1, 1, 1, -1)</coordinates>
  <output alpha="input" start="source"/>
</host>
