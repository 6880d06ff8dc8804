// Invert: a photographic negative, like Fusion's "Inverted" ink.
//
// About the smallest effect there is. It is ps.1.1 assembly, so it runs under Direct3D 8 too, and its manifest says
// so with <dx8>yes</dx8>.

technique tech_main
{
    pass P0
    {
        PixelShader = asm
        {
            ps.1.1

            tex t0              // t0 = the picture on stage 0, at this pixel
            mov r0.rgb, 1-t0    // `1-` is a modifier: it costs no instruction
            mov r0.a, t0.a      // whatever r0 holds at the end is the result
        };
    }
}
