<host version="1" name="mpc-hc" title="MPC-HC">
  <mark name="main" register="c0" lacks="technique"/>
  <mark name="main" register="c1" lacks="technique"/>
  <mark name="main PS_CONSTANTS" lacks="technique"/>

  <entry name="main"/>
  <define name="MPC_HC_SHADER_PROFILE">3</define>

  <value register="c0">float4(size, frame, seconds)</value>
  <value register="c1">float4(1 / size, 0, 0)</value>
  <value register="cb0[0]">float4(1 / size, size)</value>
  <value register="cb0[1]" types="uint float">float2(frame, seconds)</value>

  <texture stage="0" always="true" from="source"/>
  <states>AddressU[0] = Clamp; AddressV[0] = Clamp;</states>
  <output alpha="input"/>
</host>
