<?xml version="1.0" encoding="UTF-8"?>
<effect>
    <name>Outline</name>
    <description>A line round the solid parts of a sprite.</description>
    <author>madfx</author>
    <parameter>
        <name>Colour</name>
        <code>color</code>
        <description>The colour of the line.</description>
        <type>int_float4</type>
        <property>color</property>
        <value>16777215</value>
        <preview_value>6089215</preview_value>
    </parameter>
    <parameter>
        <name>Thickness</name>
        <code>thickness</code>
        <description>In pixels.</description>
        <type>int</type>
        <property>spin</property>
        <value>2</value>
        <preview_value>2</preview_value>
        <min>1</min>
        <max>4</max>
    </parameter>
</effect>
