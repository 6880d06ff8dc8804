<?xml version="1.0" encoding="UTF-8"?>
<effect>
    <name>AND</name>
    <description>Keeps the bits that are set in both the object and the background.</description>
    <author>madfx</author>
    <BackgroundTexture>1</BackgroundTexture>
</effect>
