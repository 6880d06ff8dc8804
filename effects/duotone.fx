// Duotone: prints the picture in two inks, one for shadows and one for highlights.

// A colour parameter arrives as a float4, each channel from 0 to 1.
float4 shadows;
float4 highlights;

technique tech_main
{
    pass P0
    {
        // These load registers c1 and c2.
        PixelShaderConstant[1] = <shadows>;
        PixelShaderConstant[2] = <highlights>;

        PixelShader = asm
        {
            ps.1.1
            def c0, 0.299, 0.587, 0.114, 0.0

            tex t0
            dp3_sat r1, t0, c0          // brightness
            lrp r0.rgb, r1, c2, c1      // c1 where it is 0, c2 where it is 1
            + mov r0.a, t0.a
        };
    }
}
