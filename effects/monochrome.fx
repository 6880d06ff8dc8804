// Monochrome: shades of grey, like Fusion's "Monochrome" ink.

technique tech_main
{
    pass P0
    {
        PixelShader = asm
        {
            ps.1.1
            def c0, 0.299, 0.587, 0.114, 0.0    // how bright red, green and blue look to the eye

            tex t0
            dp3 r0.rgb, t0, c0                  // the weighted sum goes to all three channels
            + mov r0.a, t0.a                    // `+` pairs an alpha instruction with a colour one, in one slot
        };
    }
}
