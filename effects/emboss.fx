// Emboss: the picture as a grey relief.
//
// A ps.1.4 shader has two phases. The second can read textures at coordinates that the first worked out.

float depth;

// The host sets these to the size of one pixel, as a part of the picture.
float fPixelWidth;
float fPixelHeight;

technique tech_main
{
    pass P0
    {
        PixelShaderConstant[2] = (float4(fPixelWidth, fPixelHeight, 0, 0) * depth);

        PixelShader = asm
        {
            ps.1.4
            def c0, 0.299, 0.587, 0.114, 0.0
            def c1, 0.5, 0.5, 0.5, 0.5

            texld r0, t0            // this pixel
            texcrd r1.rgb, t0       // its coordinate, as a value
            sub r1.rgb, r1, c2      // the coordinate up and to the left
            dp3 r2.rgb, r0, c0      // this pixel's brightness
            mov r3.rgb, r0.a        // alpha does not survive `phase`, so it waits in a colour

            phase

            texld r0, r1            // stage 0 again, at the new coordinate
            dp3 r0.rgb, r0, c0
            sub r0.rgb, r2, r0      // the slope
            add r0.rgb, r0, c1      // flat ground is mid grey
            + mov r0.a, r3.b
        };
    }
}
