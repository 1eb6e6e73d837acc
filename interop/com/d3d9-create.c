/* SPDX-License-Identifier: MIT */
/* Direct3D 9's creating calls. */
#include "interop/com/d3d9.h"

dxs_result com_d3d9_create_texture(struct com_face *self, uint32_t width, uint32_t height,
				   uint32_t levels, uint32_t usage, uint32_t format, uint32_t pool,
				   void **out, void **shared)
{
	return com_d3d9_create(self,
			       d3d9_texture_desc(DXS_D3D9_TYPE_TEXTURE, width, height, 1, levels,
						 usage, format, pool),
			       out, shared);
}

dxs_result com_d3d9_create_target_ex(struct com_face *self, uint32_t width, uint32_t height,
				     uint32_t format, uint32_t multisample, uint32_t quality,
				     uint32_t lockable, void **out, void **shared, uint32_t usage)
{
	(void)quality;
	return com_d3d9_create(
		self, d3d9_target_desc(width, height, format, multisample, lockable, usage), out,
		shared);
}

dxs_result com_d3d9_create_target(struct com_face *self, uint32_t width, uint32_t height,
				  uint32_t format, uint32_t multisample, uint32_t quality,
				  uint32_t lockable, void **out, void **shared)
{
	return com_d3d9_create_target_ex(self, width, height, format, multisample, quality,
					 lockable, out, shared, 0);
}

dxs_result com_d3d9_create_plain_ex(struct com_face *self, uint32_t width, uint32_t height,
				    uint32_t format, uint32_t pool, void **out, void **shared,
				    uint32_t usage)
{
	return com_d3d9_create(self, d3d9_plain_desc(width, height, format, pool, usage), out,
			       shared);
}

dxs_result com_d3d9_create_plain(struct com_face *self, uint32_t width, uint32_t height,
				 uint32_t format, uint32_t pool, void **out, void **shared)
{
	return com_d3d9_create_plain_ex(self, width, height, format, pool, out, shared, 0);
}

dxs_result com_d3d9_create_cube(struct com_face *self, uint32_t edge, uint32_t levels,
				uint32_t usage, uint32_t format, uint32_t pool, void **out,
				void **shared)
{
	return com_d3d9_create(self,
			       d3d9_texture_desc(DXS_D3D9_TYPE_CUBE_TEXTURE, edge, edge, 1, levels,
						 usage, format, pool),
			       out, shared);
}

dxs_result com_d3d9_create_volume(struct com_face *self, uint32_t width, uint32_t height,
				  uint32_t depth, uint32_t levels, uint32_t usage, uint32_t format,
				  uint32_t pool, void **out, void **shared)
{
	return com_d3d9_create(self,
			       d3d9_texture_desc(DXS_D3D9_TYPE_VOLUME_TEXTURE, width, height, depth,
						 levels, usage, format, pool),
			       out, shared);
}

dxs_result com_d3d9_create_depth_ex(struct com_face *self, uint32_t width, uint32_t height,
				    uint32_t format, uint32_t multisample, uint32_t quality,
				    uint32_t discard, void **out, void **shared, uint32_t usage)
{
	(void)quality;
	(void)discard;
	return com_d3d9_create(self, d3d9_depth_desc(width, height, format, multisample, usage),
			       out, shared);
}

dxs_result com_d3d9_create_depth(struct com_face *self, uint32_t width, uint32_t height,
				 uint32_t format, uint32_t multisample, uint32_t quality,
				 uint32_t discard, void **out, void **shared)
{
	return com_d3d9_create_depth_ex(self, width, height, format, multisample, quality, discard,
					out, shared, 0);
}

dxs_result com_d3d9_create_vertices(struct com_face *self, uint32_t length, uint32_t usage,
				    uint32_t fvf, uint32_t pool, void **out, void **shared)
{
	TRY(com_d3d9_create(self,
			    d3d9_buffer_desc(DXS_D3D9_TYPE_VERTEX_BUFFER, length, usage,
					     COM_D3D9_FORMAT_VERTEXDATA, pool),
			    out, shared));
	com_d3d9(((struct com_face *)*out)->object)->fvf = fvf;
	return DXS_OK;
}

dxs_result com_d3d9_create_indices(struct com_face *self, uint32_t length, uint32_t usage,
				   uint32_t format, uint32_t pool, void **out, void **shared)
{
	return com_d3d9_create(
		self, d3d9_buffer_desc(DXS_D3D9_TYPE_INDEX_BUFFER, length, usage, format, pool),
		out, shared);
}
