<?xml version="1.0" encoding="UTF-8"?>
<effect>
    <name>Semi-transparent</name>
    <description>Fades the object out.</description>
    <author>madfx</author>
    <parameter>
        <name>Transparency</name>
        <code>transparency</code>
        <description>0 is solid, and 128 is invisible.</description>
        <type>int</type>
        <property>slider</property>
        <value>64</value>
        <preview_value>64</preview_value>
        <min>0</min>
        <max>128</max>
    </parameter>
</effect>
