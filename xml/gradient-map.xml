<?xml version="1.0" encoding="UTF-8"?>
<effect>
    <name>Gradient map</name>
    <description>Recolours the picture by its brightness.</description>
    <author>madfx</author>
    <parameter>
        <name>Gradient</name>
        <code>gradient</code>
        <description>A strip of colours, from shadows on the left to highlights on the right.</description>
        <type>image</type>
        <property>image</property>
        <value>gradient-map-heat.png</value>
        <preview_value>gradient-map-heat.png</preview_value>
    </parameter>
    <parameter>
        <name>Amount</name>
        <code>amount</code>
        <description>0 keeps the original colours, and 1 replaces them.</description>
        <type>float</type>
        <property>slider</property>
        <value>1</value>
        <preview_value>1</preview_value>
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
