<?xml version="1.0" encoding="UTF-8"?>
<effect>
    <name>Blur</name>
    <description>A soft focus.</description>
    <author>madfx</author>
    <parameter>
        <name>Radius</name>
        <code>radius</code>
        <description>How far each colour spreads, in pixels.</description>
        <type>float</type>
        <property>slider</property>
        <value>3</value>
        <preview_value>5</preview_value>
        <min>0</min>
        <max>8</max>
        <delta>0.1</delta>
    </parameter>
    <sampler>
        <index>0</index>
        <filter>linear</filter>
    </sampler>
</effect>
