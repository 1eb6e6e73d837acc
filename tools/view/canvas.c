/* SPDX-License-Identifier: MIT */
#include "tools/view/canvas.h"
#include "tools/texels.h"

static void released(void *data, dxs_result result)
{
	(void)result;
	((struct canvas_copy *)data)->lent = false;
}

static void copy_finish(struct canvas_copy *copy)
{
	dxs_wayland_buffer_destroy(copy->buffer);
	dxs_resource_destroy(copy->texture);
	*copy = (struct canvas_copy){ .texture = NULL };
}

static dxs_result copy_init(struct canvas_copy *copy, struct canvas *canvas, uint32_t width,
			    uint32_t height)
{
	const struct dxs_device_options options = { .struct_size = sizeof(options),
						    .backend = DXS_BACKEND_MEMFD };
	const struct dxs_resource_desc desc = { .struct_size = sizeof(desc),
						.width = width,
						.height = height,
						.mip_levels = 1,
						.format = DXS_FORMAT_B8G8R8A8_UNORM };
	dxs_result result = canvas->device ? DXS_OK : dxs_device_create(&options, &canvas->device);

	*copy = (struct canvas_copy){ .width = width, .height = height };
	if (result == DXS_OK)
		result = dxs_resource_create(canvas->device, &desc, NULL, &copy->texture);
	if (result == DXS_OK)
		result = dxs_wayland_buffer_create(canvas->wayland, copy->texture, 0, released,
						   copy, &copy->buffer);
	return result;
}

/* From RGBA to wl_shm's ARGB8888, whose alpha is premultiplied. */
static void repack_row(uint8_t *pixel, uint32_t width, uint32_t alpha_mode)
{
	for (; width--; pixel += 4) {
		const unsigned red = pixel[0];

		pixel[0] = pixel[2];
		pixel[2] = red;
		if (alpha_mode == DXS_ALPHA_MODE_STRAIGHT && pixel[3] != UINT8_MAX) {
			for (int i = 0; i < 3; i++)
				pixel[i] = (pixel[i] * pixel[3] + UINT8_MAX / 2) / UINT8_MAX;
		} else if (alpha_mode != DXS_ALPHA_MODE_PREMULTIPLIED) {
			pixel[3] = UINT8_MAX;
		}
	}
}

static void flip(uint8_t *pixels, size_t pitch, uint32_t height)
{
	uint8_t *top = pixels, *bottom = pixels + (height - 1) * pitch;

	for (; top < bottom; top += pitch, bottom -= pitch) {
		for (size_t i = 0; i < pitch; i++) {
			const uint8_t byte = top[i];

			top[i] = bottom[i];
			bottom[i] = byte;
		}
	}
}

static dxs_result convert(const struct dxs_frame *picture, const struct dxs_mapping *from,
			  struct dxs_resource *copy)
{
	struct dxs_mapping to = { .struct_size = sizeof(to) };
	const dxs_result result = dxs_resource_map(copy, 0, DXS_ACCESS_READ_WRITE, 0, &to);

	if (result != DXS_OK)
		return result;
	texels_to_rgba8(picture->format, picture->color_space, from, picture->width,
			picture->height, to.data, to.row_pitch);
	for (size_t y = 0; y < picture->height; y++)
		repack_row((uint8_t *)to.data + y * to.row_pitch, picture->width,
			   picture->alpha_mode);
	if (picture->flags & DXS_FRAME_FLIPPED)
		flip(to.data, to.row_pitch, picture->height);
	return dxs_resource_unmap(copy, 0);
}

bool canvas_is_ready(const struct canvas *canvas)
{
	return !canvas->copies[0].lent || !canvas->copies[1].lent;
}

dxs_result canvas_show(struct canvas *canvas, const struct dxs_frame *picture)
{
	struct canvas_copy *copy = &canvas->copies[canvas->copies[0].lent];
	struct dxs_mapping from = { .struct_size = sizeof(from) };
	dxs_result result = DXS_OK;

	if (!copy->buffer || copy->width != picture->width || copy->height != picture->height) {
		copy_finish(copy);
		result = copy_init(copy, canvas, picture->width, picture->height);
	}
	if (result == DXS_OK)
		result = dxs_resource_map(picture->resource, 0, DXS_ACCESS_READ, canvas->timeout_ms,
					  &from);
	if (result != DXS_OK)
		return result;
	result = convert(picture, &from, copy->texture);
	dxs_resource_unmap(picture->resource, 0);
	if (result == DXS_OK)
		result = dxs_wayland_surface_commit_buffer(canvas->surface, copy->buffer, 0, -1);
	copy->lent = result == DXS_OK;
	return result;
}

void canvas_clear(struct canvas *canvas)
{
	copy_finish(&canvas->copies[0]);
	copy_finish(&canvas->copies[1]);
	dxs_device_destroy(canvas->device);
	canvas->device = NULL;
}
