<?xml version="1.0" encoding="UTF-8"?>
<effect>
    <name>Monochrome</name>
    <description>Shades of grey.</description>
    <author>madfx</author>
    <dx8>yes</dx8>
</effect>
