<?xml version="1.0" encoding="UTF-8"?>
<effect>
    <name>Invert</name>
    <description>A photographic negative.</description>
    <author>madfx</author>
    <dx8>yes</dx8>
</effect>
