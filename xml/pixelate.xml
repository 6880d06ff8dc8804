<?xml version="1.0" encoding="UTF-8"?>
<effect>
    <name>Pixelate</name>
    <description>A mosaic of square blocks.</description>
    <author>madfx</author>
    <parameter>
        <name>Block size</name>
        <code>size</code>
        <description>The side of a block, in pixels.</description>
        <type>int</type>
        <property>slider</property>
        <value>6</value>
        <preview_value>6</preview_value>
        <min>1</min>
        <max>64</max>
    </parameter>
</effect>
