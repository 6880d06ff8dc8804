<?xml version="1.0" encoding="UTF-8"?>
<effect>
    <name>Emboss</name>
    <description>The picture as a grey relief.</description>
    <author>madfx</author>
    <parameter>
        <name>Depth</name>
        <code>depth</code>
        <description>The width of the slopes, in pixels.</description>
        <type>float</type>
        <property>spin</property>
        <value>1</value>
        <preview_value>2</preview_value>
        <min>0</min>
        <max>8</max>
        <delta>1</delta>
    </parameter>
</effect>
