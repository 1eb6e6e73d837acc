/* SPDX-License-Identifier: MIT */
/* A reader's end of a swap chain. */
#include "interop/vulkan/frame.h"
#include "interop/vulkan/image.h"
#include "interop/vulkan/layouts.h"

#include <stdlib.h>

struct dxs_vulkan_reader {
	struct dxs_reader *base;
	struct frame_importer importer;
};

static int can_import(void *data, uint32_t fourcc, uint64_t modifier)
{
	const struct dxs_vulkan_reader *reader = data;

	return layouts_can_read(reader->importer.vk, &reader->importer.options, fourcc, modifier);
}

static dxs_result open_base(struct dxs_vulkan_reader *reader, struct dxs_device *device,
			    const char *name, const struct dxs_reader_options *options)
{
	struct dxs_reader_options ours = { .struct_size = sizeof(ours) };

	dxs_result result = options ? STRUCT_READ(dxs_reader_options, &ours, options) : DXS_OK;
	if (result != DXS_OK)
		return result;
	if (!ours.can_import) {
		ours.can_import = can_import;
		ours.data = reader;
	}
	if (!ours.drm_device)
		ours.drm_device = reader->importer.vk->render_node;
	return dxs_reader_open(device, name, &ours, &reader->base);
}

dxs_result dxs_vulkan_reader_open(struct dxs_vulkan *vulkan, struct dxs_device *device,
				  const char *name, const struct dxs_reader_options *reader_options,
				  const struct dxs_vulkan_image_options *options,
				  struct dxs_vulkan_reader **reader)
{
	if (reader)
		*reader = NULL;
	if (!vulkan || !device || !reader)
		return report_null();

	struct dxs_vulkan_reader *made = calloc(1, sizeof(*made));
	if (!made)
		return report_no_memory();
	dxs_result result = frame_importer_init(&made->importer, vulkan, options);
	struct dxs_vulkan_image_options *kept = &made->importer.options;

	/* The producer's bind flags say nothing of what a reader does. */
	if (!kept->usage)
		kept->usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
	if (result == DXS_OK && (kept->usage & WRITING_USAGE) &&
	    !(kept->flags & DXS_VULKAN_IMAGE_ALLOW_WRITE_USAGE))
		result = dxs_report(DXS_FAULT_CALLER, DXS_E_ACCESSDENIED,
				    "usage %#x writes, and a reader's frames are read-only",
				    kept->usage);
	if (result == DXS_OK)
		result = open_base(made, device, name, reader_options);
	if (result == DXS_OK)
		*reader = made;
	else
		dxs_vulkan_reader_destroy(made);
	return result;
}

void dxs_vulkan_reader_destroy(struct dxs_vulkan_reader *reader)
{
	if (!reader)
		return;
	dxs_reader_destroy(reader->base);
	frame_importer_finish(&reader->importer);
	free(reader);
}

struct dxs_reader *dxs_vulkan_reader_get_base(struct dxs_vulkan_reader *reader)
{
	return reader ? reader->base : NULL;
}

dxs_result dxs_vulkan_reader_acquire(struct dxs_vulkan_reader *reader, uint32_t flags,
				     VkImageLayout layout, uint32_t timeout_ms,
				     const struct dxs_vulkan_frame **frame)
{
	const struct dxs_frame *base;
	int sync_file = -1;

	if (frame)
		*frame = NULL;
	if (!reader || !frame)
		return report_null();
	if (flags & ~DXS_ACQUIRE_FENCED)
		return report_invalid("unknown acquire flags %#x", flags);
	dxs_result result = check_layout(layout);
	if (result == DXS_OK)
		result = dxs_reader_acquire(reader->base, timeout_ms, &base,
					    flags ? &sync_file : NULL);
	return result == DXS_OK ? frame_begin(&reader->importer, base, sync_file, layout, frame)
				: result;
}
