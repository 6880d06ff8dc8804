<?xml version="1.0" encoding="UTF-8"?>
<effect>
    <name>Sepia</name>
    <description>The browns of an old photograph.</description>
    <author>madfx</author>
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
</effect>
