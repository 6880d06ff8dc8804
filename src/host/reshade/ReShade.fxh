// madfx's stand-in for ReShade's header of this name. It offers the same names, and is used only if that is nowhere.
#pragma once

#define BUFFER_SCREEN_SIZE float2(BUFFER_WIDTH, BUFFER_HEIGHT)
#define BUFFER_PIXEL_SIZE (1.0 / BUFFER_SCREEN_SIZE)
#define BUFFER_ASPECT_RATIO (float(BUFFER_WIDTH) / BUFFER_HEIGHT)

// How the game stores its depth.
#ifndef RESHADE_DEPTH_INPUT_IS_REVERSED
#define RESHADE_DEPTH_INPUT_IS_REVERSED 1
#endif
#ifndef RESHADE_DEPTH_INPUT_IS_LOGARITHMIC
#define RESHADE_DEPTH_INPUT_IS_LOGARITHMIC 0
#endif
#ifndef RESHADE_DEPTH_INPUT_IS_UPSIDE_DOWN
#define RESHADE_DEPTH_INPUT_IS_UPSIDE_DOWN 0
#endif
#ifndef RESHADE_DEPTH_LINEARIZATION_FAR_PLANE
#define RESHADE_DEPTH_LINEARIZATION_FAR_PLANE 1000.0
#endif
#ifndef RESHADE_DEPTH_MULTIPLIER
#define RESHADE_DEPTH_MULTIPLIER 1
#endif
#ifndef RESHADE_DEPTH_INPUT_X_SCALE
#define RESHADE_DEPTH_INPUT_X_SCALE 1
#endif
#ifndef RESHADE_DEPTH_INPUT_Y_SCALE
#define RESHADE_DEPTH_INPUT_Y_SCALE 1
#endif
#ifndef RESHADE_DEPTH_INPUT_X_OFFSET
#define RESHADE_DEPTH_INPUT_X_OFFSET 0
#endif
#ifndef RESHADE_DEPTH_INPUT_Y_OFFSET
#define RESHADE_DEPTH_INPUT_Y_OFFSET 0
#endif
#ifndef RESHADE_DEPTH_INPUT_X_PIXEL_OFFSET
#define RESHADE_DEPTH_INPUT_X_PIXEL_OFFSET 0
#endif
#ifndef RESHADE_DEPTH_INPUT_Y_PIXEL_OFFSET
#define RESHADE_DEPTH_INPUT_Y_PIXEL_OFFSET 0
#endif

namespace ReShade
{
    static const float2 ScreenSize = BUFFER_SCREEN_SIZE;
    static const float2 PixelSize = BUFFER_PIXEL_SIZE;
    static const float AspectRatio = BUFFER_ASPECT_RATIO;

    texture BackBufferTex : COLOR;
    sampler BackBuffer { Texture = BackBufferTex; };

    texture DepthBufferTex : DEPTH;
    sampler DepthBuffer { Texture = DepthBufferTex; };

    // From 0 at the camera to 1 at the far plane, in even steps.
    float GetLinearizedDepth(float2 uv)
    {
        const float2 scale = float2(RESHADE_DEPTH_INPUT_X_SCALE, RESHADE_DEPTH_INPUT_Y_SCALE);
        const float2 in_pixels = float2(RESHADE_DEPTH_INPUT_X_PIXEL_OFFSET, RESHADE_DEPTH_INPUT_Y_PIXEL_OFFSET);
        const float2 in_halves = float2(RESHADE_DEPTH_INPUT_X_OFFSET, RESHADE_DEPTH_INPUT_Y_OFFSET);
        const float2 shift = in_pixels != 0 ? in_pixels * PixelSize : in_halves / 2;
        const float2 upright = float2(uv.x, RESHADE_DEPTH_INPUT_IS_UPSIDE_DOWN ? 1 - uv.y : uv.y);

        const float4 place = float4(upright / scale + float2(-shift.x, shift.y), 0, 0);
        const float stored = RESHADE_DEPTH_MULTIPLIER * tex2Dlod(DepthBuffer, place).x;
        const float even = RESHADE_DEPTH_INPUT_IS_LOGARITHMIC ? 100 * (pow(1.01, stored) - 1) : stored;
        const float forward = RESHADE_DEPTH_INPUT_IS_REVERSED ? 1 - even : even;
        return forward / lerp(RESHADE_DEPTH_LINEARIZATION_FAR_PLANE, 1.0, forward);
    }
}

// Three corners of one triangle that covers the screen.
void PostProcessVS(uint number : SV_VertexID, out float4 position : SV_Position, out float2 uv : TEXCOORD)
{
    uv = 2.0 * float2(number == 2, number == 1);
    position = float4(2 * uv.x - 1, 1 - 2 * uv.y, 0, 1);
}
