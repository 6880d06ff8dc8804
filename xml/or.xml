<?xml version="1.0" encoding="UTF-8"?>
<effect>
    <name>OR</name>
    <description>Keeps the bits that are set in the object or the background.</description>
    <author>madfx</author>
    <BackgroundTexture>1</BackgroundTexture>
</effect>
