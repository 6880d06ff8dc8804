<?xml version="1.0" encoding="UTF-8"?>
<effect>
    <name>CRT</name>
    <description>The bulge, scanlines and dark corners of a picture tube.</description>
    <author>madfx</author>
    <parameter>
        <name>Tube</name>
        <code>_</code>
        <property>checkbox</property>
    </parameter>
    <parameter>
        <name>Curvature</name>
        <code>curvature</code>
        <description>How far the glass bulges.</description>
        <type>float</type>
        <property>slider</property>
        <value>0.06</value>
        <preview_value>0.12</preview_value>
        <min>0</min>
        <max>0.3</max>
        <delta>0.01</delta>
    </parameter>
    <parameter>
        <name>Vignette</name>
        <code>vignette</code>
        <description>How dark the corners are.</description>
        <type>float</type>
        <property>slider</property>
        <value>0.45</value>
        <preview_value>0.55</preview_value>
        <min>0</min>
        <max>1</max>
        <delta>0.01</delta>
    </parameter>
    <parameter>
        <name>Beam</name>
        <code>__</code>
        <property>checkbox</property>
    </parameter>
    <parameter>
        <name>Scanlines</name>
        <code>scanlines</code>
        <description>How dark the gaps between the lines are.</description>
        <type>float</type>
        <property>slider</property>
        <value>0.4</value>
        <preview_value>0.55</preview_value>
        <min>0</min>
        <max>1</max>
        <delta>0.01</delta>
    </parameter>
    <parameter>
        <name>Line height</name>
        <code>lineHeight</code>
        <description>From one line to the next, in pixels.</description>
        <type>float</type>
        <property>spin</property>
        <value>3</value>
        <preview_value>4</preview_value>
        <min>2</min>
        <max>12</max>
        <delta>1</delta>
    </parameter>
    <parameter>
        <name>Colour fringe</name>
        <code>fringe</code>
        <description>How far red and blue miss green, in pixels.</description>
        <type>float</type>
        <property>slider</property>
        <value>1</value>
        <preview_value>1.5</preview_value>
        <min>0</min>
        <max>6</max>
        <delta>0.1</delta>
    </parameter>
    <parameter>
        <name>Brightness</name>
        <code>brightness</code>
        <description>Makes up for the light that the gaps take.</description>
        <type>float</type>
        <property>slider</property>
        <value>1.25</value>
        <preview_value>1.35</preview_value>
        <min>0.5</min>
        <max>2</max>
        <delta>0.01</delta>
    </parameter>
    <sampler>
        <index>0</index>
        <filter>linear</filter>
    </sampler>
</effect>
