/* SPDX-License-Identifier: MIT */
/* As much of i915 as iris and ANV need. Mesa knows the chip by its PCI id. */
#include "tests/drivers/kernel/kernel.h"

#include <i915_drm.h>
#include <stdlib.h>
#include <string.h>

#define MEMORY_SIZE (UINT64_C(4) << 30)

unsigned i915_pci_id(void)
{
	const char *id = getenv("DXS_RIG_PCI_ID");

	return id ? strtoul(id, NULL, 16) : 0;
}

static bool is_arc(void)
{
	return i915_pci_id() >> 8 == 0x56;
}

static int get_parameter(const struct drm_i915_getparam *request)
{
	switch (request->param) {
	case I915_PARAM_CHIPSET_ID:
		*request->value = (int)i915_pci_id();
		return 0;
	case I915_PARAM_REVISION:
		*request->value = 8;
		return 0;
	case I915_PARAM_MMAP_GTT_VERSION:
		*request->value = 4;
		return 0;
	case I915_PARAM_HAS_ALIASING_PPGTT:
		*request->value = I915_GEM_PPGTT_FULL;
		return 0;
	case I915_PARAM_CS_TIMESTAMP_FREQUENCY:
		*request->value = 19200000;
		return 0;
	default: /* It has every feature of Linux 5.16, and knows no later one. */
		*request->value = 1;
		return request->param <= I915_PARAM_HAS_USERPTR_PROBE ? 0 : -EINVAL;
	}
}

/* One slice of four subslices, each with eight execution units. */
static size_t describe_topology(struct drm_i915_query_topology_info *info)
{
	static const uint8_t masks[] = { 0x1, 0xf, 0xff, 0xff, 0xff, 0xff };

	*info = (struct drm_i915_query_topology_info){
		.max_slices = 1,
		.max_subslices = 4,
		.max_eus_per_subslice = 8,
		.subslice_offset = 1,
		.subslice_stride = 1,
		.eu_offset = 2,
		.eu_stride = 1,
	};
	memcpy(info->data, masks, sizeof(masks));
	return sizeof(*info) + sizeof(masks);
}

static size_t describe_engines(struct drm_i915_query_engine_info *info)
{
	info->engines[info->num_engines++].engine.engine_class = I915_ENGINE_CLASS_RENDER;
	info->engines[info->num_engines++].engine.engine_class = I915_ENGINE_CLASS_COPY;
	return sizeof(*info) + info->num_engines * sizeof(info->engines[0]);
}

static size_t describe_memory(struct drm_i915_query_memory_regions *info)
{
	info->num_regions = is_arc() ? 2 : 1;
	for (uint32_t i = 0; i < info->num_regions; i++) {
		info->regions[i].region.memory_class =
			i ? I915_MEMORY_CLASS_DEVICE : I915_MEMORY_CLASS_SYSTEM;
		info->regions[i].probed_size = MEMORY_SIZE;
		info->regions[i].unallocated_size = MEMORY_SIZE;
	}
	return sizeof(*info) + info->num_regions * sizeof(info->regions[0]);
}

/* From Linux 5.19, for older copies of libdrm. */
#define QUERY_GEOMETRY_SUBSLICES 6

static int query(const struct drm_i915_query *request)
{
	struct drm_i915_query_item *items = USER_POINTER(request->items_ptr);

	for (uint32_t i = 0; i < request->num_items; i++) {
		void *answer = calloc(1, 1024);
		size_t size = 0;

		if (!answer)
			return -ENOMEM;
		if (items[i].query_id == DRM_I915_QUERY_TOPOLOGY_INFO ||
		    items[i].query_id == QUERY_GEOMETRY_SUBSLICES)
			size = describe_topology(answer);
		else if (items[i].query_id == DRM_I915_QUERY_ENGINE_INFO)
			size = describe_engines(answer);
		else if (items[i].query_id == DRM_I915_QUERY_MEMORY_REGIONS)
			size = describe_memory(answer);
		if (size && items[i].length >= (int32_t)size)
			memcpy(USER_POINTER(items[i].data_ptr), answer, size);
		items[i].length = size ? (int32_t)size : -EINVAL;
		free(answer);
	}
	return 0;
}

/* These start with a handle. */
static int buffer_request(struct buffer *buffer, unsigned number, void *argument)
{
	struct drm_i915_gem_get_tiling *get = argument;
	struct drm_i915_gem_set_tiling *set = argument;
	struct drm_i915_gem_mmap_gtt *map = argument;
	struct drm_i915_gem_madvise *advice = argument;
	struct drm_i915_gem_busy *busy = argument;
	struct drm_i915_gem_wait *wait = argument;

	if (!buffer)
		return -ENOENT;
	switch (number) {
	case DRM_I915_GEM_MMAP_GTT:
		map->offset = buffer_offset(buffer);
		return 0;
	case DRM_I915_GEM_MADVISE:
		advice->retained = 1;
		return 0;
	case DRM_I915_GEM_BUSY:
		busy->busy = !timeline_wait(false);
		return 0;
	case DRM_I915_GEM_WAIT:
		return timeline_wait(wait->timeout_ns != 0) ? 0 : -ETIME;
	default:
		break;
	}
	/* The kernel keeps a tiling only for chips with an aperture. */
	if (is_arc())
		return -EOPNOTSUPP;
	if (number == DRM_I915_GEM_GET_TILING) {
		get->tiling_mode = buffer->attributes.tiling;
	} else {
		buffer->attributes.tiling = set->tiling_mode;
		buffer_publish(buffer);
	}
	return 0;
}

static int context_request(unsigned number, void *argument)
{
	const struct drm_i915_gem_execbuffer2 *submission = argument;
	struct drm_i915_gem_context_param *parameter = argument;
	struct drm_i915_gem_context_create *context = argument;
	struct drm_i915_gem_vm_control *space = argument;
	struct drm_i915_reset_stats *resets = argument;

	switch (number) {
	case DRM_I915_GEM_CONTEXT_CREATE:
		context->ctx_id = timeline_create_context();
		return 0;
	case DRM_I915_GEM_VM_CREATE:
		space->vm_id = 1;
		return 0;
	case DRM_I915_GEM_CONTEXT_GETPARAM:
		parameter->value =
			parameter->param == I915_CONTEXT_PARAM_GTT_SIZE ? UINT64_C(1) << 48 : 0;
		return 0;
	case DRM_I915_GET_RESET_STATS:
		resets->batch_pending = timeline_has_lost(resets->ctx_id);
		return 0;
	case DRM_I915_GEM_EXECBUFFER2:
		return timeline_submit(i915_execbuffer2_get_context_id(*submission)) ? 0 : -EIO;
	default: /* the rest only set things that nothing here depends on */
		return 0;
	}
}

int i915_request(int fd, unsigned number, void *argument)
{
	struct drm_i915_gem_get_aperture *aperture = argument;
	struct drm_i915_gem_userptr *pointer = argument;
	struct drm_i915_gem_create *create = argument;

	switch (number) {
	case DRM_I915_GETPARAM:
		return get_parameter(argument);
	case DRM_I915_QUERY:
		return query(argument);
	case DRM_I915_GEM_GET_APERTURE:
		aperture->aper_size = aperture->aper_available_size = MEMORY_SIZE;
		return 0;
	case DRM_I915_GEM_CREATE:
	case DRM_I915_GEM_CREATE_EXT:
		create->handle = buffer_create(fd, create->size)->handle;
		return 0;
	case DRM_I915_GEM_USERPTR:
		/* Only an integrated GPU maps its dma-bufs as ordinary pages, which can be pinned.
		 */
		if (is_arc() && mapping_kind(pointer->user_ptr) == MAPPING_DMABUF)
			return -EFAULT;
		pointer->handle = buffer_create(fd, pointer->user_size)->handle;
		return 0;
	case DRM_I915_GEM_MMAP_GTT:
	case DRM_I915_GEM_MADVISE:
	case DRM_I915_GEM_BUSY:
	case DRM_I915_GEM_WAIT:
	case DRM_I915_GEM_GET_TILING:
	case DRM_I915_GEM_SET_TILING:
		return buffer_request(buffer_find(fd, *(uint32_t *)argument), number, argument);
	default:
		return context_request(number, argument);
	}
}
