<?xml version="1.0" encoding="UTF-8"?>
<effect>
    <name>Wave</name>
    <description>Sways the picture as if seen through water.</description>
    <author>madfx</author>
    <parameter>
        <name>Time</name>
        <code>time</code>
        <description>Animate this: from 0 to 1 is one loop.</description>
        <type>float</type>
        <property>slider</property>
        <value>0</value>
        <preview_value>0.25</preview_value>
        <min>0</min>
        <max>1</max>
        <delta>0.01</delta>
    </parameter>
    <parameter>
        <name>Amplitude</name>
        <code>amplitude</code>
        <description>How far a row moves to each side, in pixels.</description>
        <type>float</type>
        <property>slider</property>
        <value>4</value>
        <preview_value>6</preview_value>
        <min>0</min>
        <max>32</max>
        <delta>0.5</delta>
    </parameter>
    <parameter>
        <name>Wavelength</name>
        <code>wavelength</code>
        <description>From one crest to the next, in pixels.</description>
        <type>float</type>
        <property>slider</property>
        <value>48</value>
        <preview_value>40</preview_value>
        <min>4</min>
        <max>256</max>
        <delta>1</delta>
    </parameter>
    <sampler>
        <index>0</index>
        <addressU>mirror</addressU>
    </sampler>
</effect>
