// Subtract: darkens what is behind the object by the object's colours, like Fusion's "Subtract" ink.
//
// This is add.fx with one instruction changed, written in ps.1.4 to show the difference.

technique tech_main
{
    pass P0
    {
        PixelShader = asm
        {
            ps.1.4

            texld r0, t0            // t0 is now only a coordinate, and the destination's number is the stage
            texld r1, t0            // the background
            sub_sat r0.rgb, r1, r0  // r0.a is still the object's alpha
        };
    }
}
