<host version="1" name="terraria" title="Terraria" extends="xna">
  <mark name="uImage0"/>

  <value name="uTime">seconds</value>
  <value name="uImageSize0 uScreenResolution uLegacyArmorSheetSize">size</value>
  <value name="uSourceRect uLegacyArmorSourceRect">float4(0, 0, size)</value>
  <parameter name="uOpacity uSaturation uIntensity uDirection uZoom">1</parameter>

  <!-- Each pass is a dye or a filter of its own. -->
  <techniques passes="first"/>
</host>
