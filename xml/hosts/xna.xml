<host version="1" name="xna" title="XNA, FNA and MonoGame">
  <!-- The disassembly of an .xnb or .fxb file starts with this one. -->
  <mark name="COMPILED_FOR_XNA"/>
  <mark name="MatrixTransform"/>
  <mark name="OPENGL"/>

  <!-- MonoGame's sources choose their profiles by these. Its OpenGL build compiles them for Direct3D 9. -->
  <define name="MGFX">1</define>
  <define name="OPENGL">1</define>
  <define name="GLSL">1</define>

  <!-- A source for DirectX alone names these, which are Direct3D 9's instructions under another name. -->
  <define name="vs_4_0_level_9_1">vs_3_0</define>
  <define name="vs_4_0_level_9_3">vs_3_0</define>
  <define name="ps_4_0_level_9_1">ps_3_0</define>
  <define name="ps_4_0_level_9_3">ps_3_0</define>

  <value name="MatrixTransform">pixels_to_clip</value>

  <texture stage="0" always="true" from="source"/>
  <positions>float4(0, 0, size)</positions>
  <diffuse>tint</diffuse>
  <states>
    AlphaBlendEnable = true; SrcBlend = One; DestBlend = InvSrcAlpha;
    AddressU[0] = Clamp; AddressV[0] = Clamp;
    MinFilter[0] = Linear; MagFilter[0] = Linear; MipFilter[0] = Linear;
    MinFilter[1] = Linear; MagFilter[1] = Linear; MipFilter[1] = Linear;
    MinFilter[2] = Linear; MagFilter[2] = Linear; MipFilter[2] = Linear;
    MinFilter[3] = Linear; MagFilter[3] = Linear; MipFilter[3] = Linear;
    MinFilter[4] = Linear; MagFilter[4] = Linear; MipFilter[4] = Linear;
    MinFilter[5] = Linear; MagFilter[5] = Linear; MipFilter[5] = Linear;
    MinFilter[6] = Linear; MagFilter[6] = Linear; MipFilter[6] = Linear;
    MinFilter[7] = Linear; MagFilter[7] = Linear; MipFilter[7] = Linear;
    MinFilter[8] = Linear; MagFilter[8] = Linear; MipFilter[8] = Linear;
    MinFilter[9] = Linear; MagFilter[9] = Linear; MipFilter[9] = Linear;
    MinFilter[10] = Linear; MagFilter[10] = Linear; MipFilter[10] = Linear;
    MinFilter[11] = Linear; MagFilter[11] = Linear; MipFilter[11] = Linear;
    MinFilter[12] = Linear; MagFilter[12] = Linear; MipFilter[12] = Linear;
    MinFilter[13] = Linear; MagFilter[13] = Linear; MipFilter[13] = Linear;
    MinFilter[14] = Linear; MagFilter[14] = Linear; MipFilter[14] = Linear;
    MinFilter[15] = Linear; MagFilter[15] = Linear; MipFilter[15] = Linear;
  </states>
  <techniques states="carry"/>
  <output alpha="premultiplied"/>
</host>
