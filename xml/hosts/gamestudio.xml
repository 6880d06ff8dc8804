<host version="1" name="gamestudio" title="3D GameStudio">
  <mark name="TargetMap"/>

  <value name="vecViewPort">float4(size, 1 / size)</value>
  <!-- It counts in ticks, of which a second has 16. -->
  <value name="vecTime">float4(16 * frame_seconds, 0, 0, 16 * seconds)</value>

  <texture name="TargetMap" stage="0" from="source"/>
  <output alpha="input"/>
</host>
