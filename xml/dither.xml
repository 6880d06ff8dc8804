<?xml version="1.0" encoding="UTF-8"?>
<effect>
    <name>Dither</name>
    <description>Few colours, mixed in a regular pattern.</description>
    <author>madfx</author>
    <parameter>
        <name>Levels</name>
        <code>levels</code>
        <description>How many values each of red, green and blue may take.</description>
        <type>int</type>
        <property>slider</property>
        <value>3</value>
        <preview_value>2</preview_value>
        <min>2</min>
        <max>16</max>
    </parameter>
    <parameter>
        <name>Dot size</name>
        <code>dotSize</code>
        <description>The side of one dot of the pattern, in pixels.</description>
        <type>int</type>
        <property>spin</property>
        <value>2</value>
        <preview_value>1</preview_value>
        <min>1</min>
        <max>8</max>
    </parameter>
    <parameter>
        <name>Grey</name>
        <code>grey</code>
        <description>Drops the colour first.</description>
        <type>int</type>
        <property>checkbox</property>
        <value>0</value>
        <preview_value>0</preview_value>
        <min>0</min>
        <max>1</max>
    </parameter>
</effect>
