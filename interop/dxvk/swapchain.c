/* SPDX-License-Identifier: MIT */
/* Both ends of a swap chain. Each buffer has one ID3D11Texture2D, which lives as long as it does.
 */
#include "interop/common/sized.h"
#include "interop/dxvk/queue.h"
#include "interop/dxvk/resources.h"

#include <dxshare/dxvk.h>
#include <unistd.h>

static const char cache_key;

static void close_sync_file(int sync_file)
{
	if (sync_file >= 0)
		close(sync_file);
}

static dxs_result start(void *object, struct device **device)
{
	TRY(device_start(object, device));
	if ((*device)->is_d3d9)
		return refuse(DXS_E_INVALIDARG, "a swap chain needs a Direct3D 10 or 11 device");
	return DXS_OK;
}

/* The program may have references of its own, which must not lead to the buffer any more. */
static void forget(void *data)
{
	struct texture *texture = data;

	texture->resource = NULL;
	object_release(texture->object);
}

static dxs_result get_texture(struct device *device, struct dxs_resource *resource,
			      struct texture **texture)
{
	void *object;

	*texture = dxs_resource_get_private_data(resource, &cache_key);
	if (*texture && (*texture)->device == device)
		return DXS_OK;
	if (*texture && (*texture)->has_turn)
		return refuse(DXS_ERROR_INVALID_CALL, "another device is using the frame's buffer");
	TRY(resources_wrap(device, resource, true, &object));
	*texture = texture_find(object);

	const dxs_result result =
		dxs_resource_set_private_data(resource, &cache_key, *texture, forget);
	if (result != DXS_OK)
		object_release(object);
	return result;
}

/* The timeout only bounds a wait for a GPU that is far behind, or that cannot take a sync file. */
static dxs_result begin_turn(struct texture *texture, int sync_file)
{
	if (texture->has_turn)
		return refuse(DXS_ERROR_INVALID_CALL,
			      "the buffer's last frame was given back with a call that knows "
			      "nothing of DXVK: use dxs_dxvk_frame_release()");

	const dxs_result result = dxs_vulkan_image_begin(
		texture->image, sync_file, VK_IMAGE_LAYOUT_GENERAL, texture->device->timeout_ms);
	texture->has_turn = result == DXS_OK;
	/* The positive result would pass SUCCEEDED(). */
	return result == DXS_WAIT_TIMEOUT ? DXS_ERROR_WAIT_TIMEOUT : result;
}

static dxs_result end_turn(struct texture *texture, int *sync_file)
{
	*sync_file = -1;
	if (!texture->has_turn)
		return DXS_OK;
	TRY(queue_flush_turn(texture));
	TRY(dxs_vulkan_image_end(texture->image, VK_IMAGE_LAYOUT_GENERAL, sync_file));
	texture->has_turn = false;
	return DXS_OK;
}

/* Closes sync_file. After a failure the frame has been released, and is NULL. */
static dxs_result deliver(struct device *device, const struct dxs_frame **frame, int sync_file,
			  void **out)
{
	struct texture *texture;
	dxs_result result = get_texture(device, (*frame)->resource, &texture);

	if (result == DXS_OK)
		result = begin_turn(texture, sync_file);
	close_sync_file(sync_file);
	if (result == DXS_OK)
		return object_query(texture->object, com_interface_iid(COM_ID3D11Texture2D), out);
	dxs_frame_release(*frame, -1);
	*frame = NULL;
	return result;
}

static dxs_result begin_acquire(void *object, const struct dxs_frame **frame, void **texture,
				struct device **device)
{
	if (frame)
		*frame = NULL;
	if (texture)
		*texture = NULL;
	NEED(frame, DXS_E_INVALIDARG, "the frame output");
	NEED(texture, DXS_E_INVALIDARG, "the texture output");
	return start(object, device);
}

/* Asking the driver takes too long to do for each frame, so the device keeps the last answer. */
static dxs_result describe(struct device *device, uint32_t width, uint32_t height, uint32_t format,
			   uint32_t bind_flags)
{
	struct dxs_frame_desc *last = &device->frame_desc;
	const struct dxs_vulkan_image_options options = resources_guess_options();
	const struct dxs_resource_desc desc = {
		.struct_size = sizeof(desc),
		.width = width,
		.height = height,
		.mip_levels = 1,
		.format = format,
		.bind_flags = bind_flags,
	};

	if (last->struct_size && last->width == width && last->height == height &&
	    last->format == format && last->bind_flags == bind_flags)
		return DXS_OK;
	*last = (struct dxs_frame_desc){
		.width = width,
		.height = height,
		.format = format,
		.bind_flags = bind_flags,
		.modifiers = device->frame_modifiers,
	};
	TRY(resources_get_modifiers(device, format, bind_flags, device->frame_modifiers,
				    &last->modifier_count));
	TRY(dxs_vulkan_get_row_pitch(device->vulkan, device->core, &desc, &options,
				     &last->row_pitch));
	last->struct_size = sizeof(*last);
	return DXS_OK;
}

dxs_result dxs_dxvk_swapchain_acquire(void *device, struct dxs_swapchain *chain,
				      const struct dxs_frame_desc *desc,
				      const struct dxs_frame **frame, void **texture)
{
	struct device *ours;
	struct dxs_frame_desc wanted;
	int sync_file;

	TRY(begin_acquire(device, frame, texture, &ours));
	NEED(desc, DXS_E_INVALIDARG, "the frame's description");
	TRY(sized_read_optional(&wanted, desc, sizeof(wanted), "dxs_frame_desc"));
	wanted.bind_flags |= DXS_BIND_SHADER_RESOURCE;
	TRY(describe(ours, wanted.width, wanted.height, wanted.format, wanted.bind_flags));
	if (!wanted.modifier_count) {
		wanted.modifiers = ours->frame_desc.modifiers;
		wanted.modifier_count = ours->frame_desc.modifier_count;
	}
	if (!wanted.row_pitch)
		wanted.row_pitch = ours->frame_desc.row_pitch;
	TRY(dxs_swapchain_acquire(chain, &wanted, frame, &sync_file));
	return deliver(ours, frame, sync_file, texture);
}

static dxs_result texture_of(const struct dxs_frame *frame, struct texture **texture)
{
	NEED(frame, DXS_E_INVALIDARG, "the frame");
	*texture = dxs_resource_get_private_data(frame->resource, &cache_key);
	if (!*texture)
		return refuse(DXS_E_INVALIDARG, "the frame was not acquired for a DXVK device");
	return DXS_OK;
}

dxs_result dxs_dxvk_swapchain_present(struct dxs_swapchain *chain, const struct dxs_frame *frame,
				      const struct dxs_present_info *info)
{
	struct texture *texture;
	int sync_file;

	TRY(texture_of(frame, &texture));
	const bool had_turn = texture->has_turn;
	TRY(end_turn(texture, &sync_file));

	const dxs_result result = dxs_swapchain_present(chain, frame, info, sync_file);
	close_sync_file(sync_file);
	/* In both cases the producer still holds the frame, and may use its texture. */
	if (had_turn && (result != DXS_OK || (info && (info->flags & DXS_PRESENT_KEEP))))
		TRY(begin_turn(texture, -1));
	return result;
}

static int can_import(void *device, uint32_t fourcc, uint64_t modifier)
{
	uint64_t modifiers[DXS_VULKAN_MAX_MODIFIERS];
	uint32_t count;

	if (resources_get_modifiers(device, dxs_format_from_fourcc(fourcc),
				    DXS_BIND_SHADER_RESOURCE, modifiers, &count) != DXS_OK)
		return 0;
	while (count && modifiers[count - 1] != modifier)
		count--;
	return count != 0;
}

dxs_result dxs_dxvk_reader_open(void *device, const char *name,
				const struct dxs_reader_options *options,
				struct dxs_reader **reader)
{
	struct dxs_reader_options ours;
	struct device *found;

	NEED(reader, DXS_E_INVALIDARG, "the reader output");
	*reader = NULL;
	TRY(start(device, &found));
	TRY(sized_read_optional(&ours, options, sizeof(ours), "dxs_reader_options"));
	if (!ours.can_import) {
		ours.can_import = can_import;
		ours.data = found;
	}
	return dxs_reader_open(found->core, name, &ours, reader);
}

dxs_result dxs_dxvk_reader_acquire(void *device, struct dxs_reader *reader, uint32_t flags,
				   uint32_t timeout_ms, const struct dxs_frame **frame,
				   void **texture)
{
	struct device *ours;
	int sync_file = -1;

	TRY(begin_acquire(device, frame, texture, &ours));
	if (flags & ~DXS_ACQUIRE_FENCED)
		return refuse(DXS_E_INVALIDARG, "the acquire flags %#x are unknown", flags);
	TRY(dxs_reader_acquire(reader, timeout_ms, frame, flags ? &sync_file : NULL));
	return deliver(ours, frame, sync_file, texture);
}

dxs_result dxs_dxvk_frame_release(const struct dxs_frame *frame)
{
	struct texture *texture;
	int sync_file;

	TRY(texture_of(frame, &texture));
	TRY(end_turn(texture, &sync_file));

	const dxs_result result = dxs_frame_release(frame, sync_file);
	close_sync_file(sync_file);
	return result;
}
