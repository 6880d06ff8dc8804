<host version="1" name="celeste" title="Celeste (FrostHelper)" extends="xna">
  <mark name="TransformMatrix Dimensions"/>

  <value name="Time">seconds</value>
  <value name="DeltaTime">frame_seconds</value>
  <value name="Dimensions">size</value>
  <value name="ViewMatrix">identity</value>
  <value name="TransformMatrix">pixels_to_clip</value>
  <parameter name="CamPos">0</parameter>
</host>
