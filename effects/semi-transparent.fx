// Semi-transparent: fades the object out, like Fusion's "Semi-transparent" ink.

// On Fusion's scale: 0 is solid and 128 is invisible.
int transparency;

technique tech_main
{
    pass P0
    {
        // Assembly cannot name a global, so the pass loads it into register c0. A ps.1.x constant holds only -1 to
        // 1, so the pass scales it too: a state may be an expression in brackets.
        PixelShaderConstant[0] = (float4(1, 1, 1, 1 - transparency / 128.0));

        PixelShader = asm
        {
            ps.1.1

            tex t0
            mul r0, t0, c0
        };
    }
}
