<?xml version="1.0" encoding="UTF-8"?>
<effect>
    <name>Lens</name>
    <description>A round magnifying glass over the background.</description>
    <author>madfx</author>
    <BackgroundTexture>1</BackgroundTexture>
    <parameter>
        <name>Zoom</name>
        <code>zoom</code>
        <description>The magnification at the centre.</description>
        <type>float</type>
        <property>slider</property>
        <value>2</value>
        <preview_value>2</preview_value>
        <min>1</min>
        <max>8</max>
        <delta>0.1</delta>
    </parameter>
    <parameter>
        <name>Size</name>
        <code>size</code>
        <description>The diameter, as a share of the object's shorter side.</description>
        <type>float</type>
        <property>slider</property>
        <value>0.9</value>
        <preview_value>0.95</preview_value>
        <min>0</min>
        <max>1</max>
        <delta>0.01</delta>
    </parameter>
    <sampler>
        <index>1</index>
        <filter>linear</filter>
        <addressU>clamp</addressU>
        <addressV>clamp</addressV>
    </sampler>
</effect>
