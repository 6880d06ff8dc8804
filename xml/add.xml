<?xml version="1.0" encoding="UTF-8"?>
<effect>
    <name>Add</name>
    <description>Brightens the background by the object's colours.</description>
    <author>madfx</author>
    <dx8>yes</dx8>
    <BackgroundTexture>1</BackgroundTexture>
</effect>
