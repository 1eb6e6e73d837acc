/* SPDX-License-Identifier: MIT */
cbuffer constants { uint frame; };
Texture2D source;
SamplerState nearest;

/* One triangle that covers the viewport. */
void cover(uint id : SV_VertexID, out float4 position : SV_Position, out float2 uv : TEXCOORD)
{
	uv = float2(id & 1, id >> 1) * 2;
	position = float4(uv.x * 2 - 1, 1 - uv.y * 2, 0, 1);
}

/* pattern_texel() in picture.cpp is the same function. */
float4 pattern(float4 position : SV_Position) : SV_Target
{
	uint x = position.x, y = position.y;
	return float4(uint4(x + frame, y + 3 * frame, (x >> 8) + (y >> 8) * 16 + frame, x ^ y) & 255) / 255;
}

float4 sample_source(float4 position : SV_Position, float2 uv : TEXCOORD) : SV_Target
{
	return source.Sample(nearest, uv);
}
