<?xml version="1.0" encoding="UTF-8"?>
<effect>
    <name>Drop shadow</name>
    <description>A shadow behind a sprite.</description>
    <author>madfx</author>
    <parameter>
        <name>Offset X</name>
        <code>offsetX</code>
        <description>Pixels to the right.</description>
        <type>int</type>
        <property>spin</property>
        <value>4</value>
        <preview_value>4</preview_value>
        <min>-32</min>
        <max>32</max>
    </parameter>
    <parameter>
        <name>Offset Y</name>
        <code>offsetY</code>
        <description>Pixels down.</description>
        <type>int</type>
        <property>spin</property>
        <value>4</value>
        <preview_value>4</preview_value>
        <min>-32</min>
        <max>32</max>
    </parameter>
    <parameter>
        <name>Colour</name>
        <code>color</code>
        <description>The colour of the shadow.</description>
        <type>int_float4</type>
        <property>color</property>
        <value>0</value>
        <preview_value>0</preview_value>
    </parameter>
    <parameter>
        <name>Opacity</name>
        <code>opacity</code>
        <description>0 is no shadow, and 1 is a solid one.</description>
        <type>float</type>
        <property>slider</property>
        <value>0.5</value>
        <preview_value>0.6</preview_value>
        <min>0</min>
        <max>1</max>
        <delta>0.01</delta>
    </parameter>
    <sampler>
        <index>0</index>
        <addressU>border</addressU>
        <addressV>border</addressV>
        <bordercolor>0</bordercolor>
    </sampler>
</effect>
