<?xml version="1.0" encoding="UTF-8"?>
<effect>
    <name>Dissolve</name>
    <description>Burns the object away.</description>
    <author>madfx</author>
    <parameter>
        <name>Progress</name>
        <code>progress</code>
        <description>Animate this: 0 is whole, and 1 is gone.</description>
        <type>float</type>
        <property>slider</property>
        <value>0.35</value>
        <preview_value>0.4</preview_value>
        <min>0</min>
        <max>1</max>
        <delta>0.01</delta>
    </parameter>
    <parameter>
        <name>Pattern</name>
        <code>pattern</code>
        <description>A grey picture that tiles. Its dark parts burn first.</description>
        <type>image</type>
        <property>image</property>
        <value>dissolve-pattern.png</value>
        <preview_value>dissolve-pattern.png</preview_value>
    </parameter>
    <parameter>
        <name>Tile size</name>
        <code>tileSize</code>
        <description>The side of one copy of the pattern, in pixels.</description>
        <type>float</type>
        <property>slider</property>
        <value>128</value>
        <preview_value>128</preview_value>
        <min>16</min>
        <max>512</max>
        <delta>1</delta>
    </parameter>
    <parameter>
        <name>Edge width</name>
        <code>edgeWidth</code>
        <description>The burning part, as a share of the pattern's range of greys.</description>
        <type>float</type>
        <property>slider</property>
        <value>0.12</value>
        <preview_value>0.12</preview_value>
        <min>0</min>
        <max>0.5</max>
        <delta>0.01</delta>
    </parameter>
    <parameter>
        <name>Edge colour</name>
        <code>edgeColor</code>
        <description>The colour of the embers.</description>
        <type>int_float4</type>
        <property>color</property>
        <value>1334015</value>
        <preview_value>1334015</preview_value>
    </parameter>
    <sampler>
        <index>1</index>
        <filter>linear</filter>
    </sampler>
</effect>
