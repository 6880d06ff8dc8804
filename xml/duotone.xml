<?xml version="1.0" encoding="UTF-8"?>
<effect>
    <name>Duotone</name>
    <description>Prints the picture in two inks.</description>
    <author>madfx</author>
    <parameter>
        <name>Shadows</name>
        <code>shadows</code>
        <description>The colour that black becomes.</description>
        <type>int_float4</type>
        <property>color</property>
        <value>5049114</value>
        <preview_value>5049114</preview_value>
    </parameter>
    <parameter>
        <name>Highlights</name>
        <code>highlights</code>
        <description>The colour that white becomes.</description>
        <type>int_float4</type>
        <property>color</property>
        <value>14286717</value>
        <preview_value>14286717</preview_value>
    </parameter>
</effect>
