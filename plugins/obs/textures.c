/* SPDX-License-Identifier: MIT */
#include "plugins/obs/textures.h"
#include "plugins/obs/gpu.h"

#include <drm_fourcc.h>

void textures_finish(struct textures *textures)
{
	for (int i = 0; i < MAX_VIEWS; i++)
		gs_texture_destroy(textures->views[i]);
	*textures = (struct textures){ 0 };
}

/* The buffer goes only inside our own calls on the library, which are made in the context. */
static void destroy_import(void *textures)
{
	textures_finish(textures);
	bfree(textures);
}

static gs_texture_t *import_view(const struct dxs_planes *planes, const struct view *view)
{
	const uint64_t modifier = planes->modifier;
	const uint64_t modifiers[DXS_MAX_PLANES] = { modifier, modifier, modifier, modifier };
	/* A modifier may add planes of its own to a format that is imported as it is. */
	const uint32_t count = view->fourcc == planes->fourcc ? planes->count : 1;

	return gs_texture_create_from_dmabuf(
		planes->width >> view->x_shift, planes->height >> view->y_shift, view->fourcc,
		view->format, count, planes->fd + view->plane, planes->stride + view->plane,
		planes->offset + view->plane,
		modifier == DRM_FORMAT_MOD_INVALID ? NULL : modifiers);
}

static void import(struct textures *textures, struct dxs_resource *resource,
		   const struct format *format)
{
	struct dxs_resource_info info = { .struct_size = sizeof(info) };
	struct dxs_planes planes = { .struct_size = sizeof(planes) };

	if (dxs_resource_get_info(resource, &info) != DXS_OK || !info.is_dmabuf ||
	    !gpu_imports_dmabufs() ||
	    (!info.is_linear && format->views[0].fourcc != format->fourcc) ||
	    dxs_resource_export(resource, DXS_ACCESS_READ, &planes) != DXS_OK)
		return;
	for (int i = 0; i < MAX_VIEWS && format->views[i].format; i++) {
		textures->views[i] = import_view(&planes, &format->views[i]);
		if (!textures->views[i]) {
			textures_finish(textures);
			break;
		}
	}
	dxs_planes_close(&planes);
}

const struct textures *textures_import(const struct dxs_frame *frame, const struct format *format)
{
	static const char key = 0;
	struct textures *textures = dxs_resource_get_private_data(frame->resource, &key);

	/* A failure is kept too, so that it is not tried again for each frame. */
	if (!textures) {
		textures = bzalloc(sizeof(*textures));
		if (dxs_resource_set_private_data(frame->resource, &key, textures,
						  destroy_import) != DXS_OK) {
			bfree(textures);
			return NULL;
		}
		import(textures, frame->resource, format);
	}
	return textures->views[0] ? textures : NULL;
}

static bool fit(gs_texture_t **texture, uint32_t width, uint32_t height,
		enum gs_color_format format)
{
	if (*texture && gs_texture_get_width(*texture) == width &&
	    gs_texture_get_height(*texture) == height &&
	    gs_texture_get_color_format(*texture) == format)
		return true;
	gs_texture_destroy(*texture);
	*texture = gs_texture_create(width, height, format, 1, NULL, GS_DYNAMIC);
	return *texture;
}

dxs_result textures_upload(struct textures *textures, const struct dxs_frame *frame,
			   const struct format *format)
{
	struct dxs_mapping map = { .struct_size = sizeof(map) };
	dxs_result result = dxs_resource_map(frame->resource, 0, DXS_ACCESS_READ, 0, &map);

	if (result != DXS_OK)
		return result;
	for (int i = 0; i < MAX_VIEWS && format->views[i].format && result == DXS_OK; i++) {
		const struct view *view = &format->views[i];

		if (fit(&textures->views[i], frame->width >> view->x_shift,
			frame->height >> view->y_shift, view->format))
			gs_texture_set_image(textures->views[i],
					     view->plane ? map.chroma : map.data,
					     view->plane ? map.chroma_pitch : map.row_pitch, false);
		else
			result = dxs_report(DXS_FAULT_SYSTEM, DXS_E_OUTOFMEMORY,
					    "OBS cannot make a texture of %ux%u", frame->width,
					    frame->height);
	}
	dxs_resource_unmap(frame->resource, 0);
	return result;
}
