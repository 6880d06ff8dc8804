<?xml version="1.0" encoding="UTF-8"?>
<effect>
    <name>Rotate</name>
    <description>Turns and scales the picture about its centre.</description>
    <author>madfx</author>
    <parameter>
        <name>Angle</name>
        <code>angle</code>
        <description>Clockwise, in degrees.</description>
        <type>float</type>
        <property>slider</property>
        <value>15</value>
        <preview_value>20</preview_value>
        <min>-180</min>
        <max>180</max>
        <delta>1</delta>
    </parameter>
    <parameter>
        <name>Scale</name>
        <code>scale</code>
        <description>1 keeps the size.</description>
        <type>float</type>
        <property>slider</property>
        <value>1</value>
        <preview_value>0.8</preview_value>
        <min>0.1</min>
        <max>4</max>
        <delta>0.01</delta>
    </parameter>
</effect>
