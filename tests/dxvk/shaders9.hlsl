/* SPDX-License-Identifier: MIT */
/* For Direct3D 9: what its fixed function does with a textured quad. */
sampler source;

void pass9(float3 corner : POSITION, float2 given : TEXCOORD, out float4 position : POSITION,
	   out float2 uv : TEXCOORD)
{
	position = float4(corner, 1);
	uv = given;
}

float4 sample9(float2 uv : TEXCOORD) : COLOR
{
	return tex2D(source, uv);
}
