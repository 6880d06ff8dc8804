<host version="1" name="mta-sa" title="Multi Theft Auto: San Andreas">
  <mark include="mta-helper.fx"/>

  <value case="any" name="World View WorldView ViewInverse WorldInverse WorldInverseTranspose ViewInverseTranspose"
         semantic="WORLD VIEW WORLDVIEW VIEWINVERSE WORLDINVERSE WORLDINVERSETRANSPOSE VIEWINVERSETRANSPOSE">identity</value>
  <value case="any" name="Projection ViewProjection WorldViewProjection"
         semantic="PROJECTION VIEWPROJECTION WORLDVIEWPROJECTION">pixels_to_clip</value>
  <value case="any" name="Time" semantic="TIME">seconds</value>
  <!-- Scripts set these, and by custom to the image's size and to a white material. -->
  <value semantic="TEX0SIZE">size</value>
  <parameter name="gMaterialDiffuse gMaterialAmbient gGlobalAmbient">1</parameter>

  <texture first="true" stage="0" from="source"/>
  <positions>float4(0, 0, size)</positions>
  <states>
    AlphaBlendEnable = true; SrcBlend = SrcAlpha; DestBlend = InvSrcAlpha;
    MinFilter[0] = Linear; MagFilter[0] = Linear;
  </states>
  <output alpha="straight"/>
</host>
