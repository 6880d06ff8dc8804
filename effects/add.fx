// Add: brightens what is behind the object by the object's colours, like Fusion's "Add" ink. For fire and light.
//
// <BackgroundTexture>1</BackgroundTexture> in the manifest puts what is behind the object on stage 1.

technique tech_main
{
    pass P0
    {
        PixelShader = asm
        {
            ps.1.1

            tex t0                  // the object
            tex t1                  // the background: in ps.1.1, the register's number is the stage
            add_sat r0.rgb, t1, t0  // `_sat` keeps the result between 0 and 1
            + mov r0.a, t0.a        // the object keeps its shape
        };
    }
}
