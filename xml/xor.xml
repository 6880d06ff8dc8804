<?xml version="1.0" encoding="UTF-8"?>
<effect>
    <name>XOR</name>
    <description>Keeps the bits in which the object and the background differ.</description>
    <author>madfx</author>
    <BackgroundTexture>1</BackgroundTexture>
</effect>
