/* SPDX-License-Identifier: MIT */
#include "plugins/obs/publisher.h"
#include "plugins/obs/gpu.h"

dxs_result publisher_init(struct publisher *publisher, const char *name)
{
	dxs_result result = gpu_create_device(&publisher->device);

	if (result == DXS_OK)
		result = dxs_swapchain_create(publisher->device, NULL, name, &publisher->chain);
	if (result != DXS_OK)
		publisher_finish(publisher);
	return result;
}

void publisher_finish(struct publisher *publisher)
{
	gs_stagesurface_destroy(publisher->stage);
	dxs_swapchain_destroy(publisher->chain);
	dxs_device_destroy(publisher->device);
	*publisher = (struct publisher){ 0 };
}

static struct dxs_present_info describe(uint64_t time_ns)
{
	return (struct dxs_present_info){
		.struct_size = sizeof(struct dxs_present_info),
		.alpha_mode = DXS_ALPHA_MODE_PREMULTIPLIED,
		.time_ns = time_ns,
	};
}

static dxs_result present_on_gpu(struct publisher *publisher, gs_texture_t *texture)
{
	const struct dxs_present_info info = describe(obs_get_video_frame_time());
	const struct dxs_frame *frame;
	unsigned int target;
	dxs_result result =
		dxs_egl_swapchain_acquire(publisher->chain, &publisher->desc, &frame, &target);

	if (result != DXS_OK)
		return result;
	result = gpu_copy(texture, target);
	if (result == DXS_OK)
		result = dxs_egl_swapchain_present(publisher->chain, frame, &info);
	if (result != DXS_OK)
		dxs_egl_frame_release(frame);
	return result;
}

static dxs_result present_rows(struct publisher *publisher, const uint8_t *rows, size_t pitch)
{
	const struct dxs_present_info info = describe(publisher->staged_time_ns);
	struct dxs_mapping map = { .struct_size = sizeof(map) };
	const struct dxs_frame *frame;
	dxs_result result = dxs_swapchain_acquire(publisher->chain, &publisher->desc, &frame, NULL);

	if (result != DXS_OK)
		return result;
	result = dxs_resource_map(frame->resource, 0, DXS_ACCESS_WRITE, 0, &map);
	if (result == DXS_OK) {
		for (size_t y = 0; y < frame->height; y++)
			memcpy((char *)map.data + y * map.row_pitch, rows + y * pitch,
			       (size_t)frame->width * 4);
		result = dxs_resource_unmap(frame->resource, 0);
	}
	if (result == DXS_OK)
		result = dxs_swapchain_present(publisher->chain, frame, &info, -1);
	if (result != DXS_OK)
		dxs_frame_release(frame, -1);
	/* A reader whose GPU is slow to let go costs this frame, and no more. */
	return result == DXS_ERROR_WAS_STILL_DRAWING ? DXS_OK : result;
}

static dxs_result fail_to_read_back(const struct publisher *publisher)
{
	return dxs_report(DXS_FAULT_SYSTEM, DXS_E_FAIL, "OBS cannot read back a texture of %ux%u",
			  publisher->desc.width, publisher->desc.height);
}

static dxs_result present_staged(struct publisher *publisher)
{
	uint8_t *rows;
	uint32_t pitch;

	if (!gs_stagesurface_map(publisher->stage, &rows, &pitch))
		return fail_to_read_back(publisher);

	const dxs_result result = present_rows(publisher, rows, pitch);
	gs_stagesurface_unmap(publisher->stage);
	return result;
}

static dxs_result stage(struct publisher *publisher, gs_texture_t *texture)
{
	if (!publisher->stage)
		publisher->stage = gs_stagesurface_create(publisher->desc.width,
							  publisher->desc.height, GS_BGRA);
	if (!publisher->stage)
		return fail_to_read_back(publisher);
	gs_stage_texture(publisher->stage, texture);
	publisher->staged_time_ns = obs_get_video_frame_time();
	return DXS_OK;
}

static void resize(struct publisher *publisher, uint32_t width, uint32_t height)
{
	gs_stagesurface_destroy(publisher->stage);
	publisher->stage = NULL;
	publisher->on_gpu = gpu_imports_dmabufs();
	publisher->desc = (struct dxs_frame_desc){
		.struct_size = sizeof(publisher->desc),
		.width = width,
		.height = height,
		.format = DXS_FORMAT_B8G8R8A8_UNORM,
		.bind_flags = DXS_BIND_SHADER_RESOURCE,
	};
}

dxs_result publisher_present(struct publisher *publisher, gs_texture_t *texture)
{
	const uint32_t width = gs_texture_get_width(texture);
	const uint32_t height = gs_texture_get_height(texture);
	const dxs_result earlier = publisher->stage ? present_staged(publisher) : DXS_OK;

	if (width != publisher->desc.width || height != publisher->desc.height)
		resize(publisher, width, height);
	if (publisher->on_gpu) {
		if (present_on_gpu(publisher, texture) == DXS_OK)
			return DXS_OK;
		blog(LOG_INFO, "[dxshare] reading frames back with the CPU, because %s",
		     dxs_last_error());
		publisher->on_gpu = false;
	}

	const dxs_result result = stage(publisher, texture);
	return result == DXS_OK ? earlier : result;
}
