<?xml version="1.0" encoding="UTF-8"?>
<effect>
    <name>Hue shift</name>
    <description>Turns every colour round the colour wheel.</description>
    <author>madfx</author>
    <parameter>
        <name>Angle</name>
        <code>angle</code>
        <description>In degrees: 120 turns red into green.</description>
        <type>float</type>
        <property>slider</property>
        <value>120</value>
        <preview_value>180</preview_value>
        <min>0</min>
        <max>360</max>
        <delta>1</delta>
    </parameter>
    <parameter>
        <name>Saturation</name>
        <code>saturation</code>
        <description>0 is grey, 1 is unchanged, and more is vivid.</description>
        <type>float</type>
        <property>slider</property>
        <value>1</value>
        <preview_value>1.1</preview_value>
        <min>0</min>
        <max>2</max>
        <delta>0.01</delta>
    </parameter>
</effect>
