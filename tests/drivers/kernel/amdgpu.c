/* SPDX-License-Identifier: MIT */
/* amdgpu's buffers, contexts and submissions. The shim describes the chip. */
#include "tests/drivers/kernel/kernel.h"

#include <amdgpu_drm.h>
#include <string.h>

static int create(int fd, union drm_amdgpu_gem_create *request)
{
	struct buffer *buffer = buffer_create(fd, request->in.bo_size);

	buffer->attributes = (struct attributes){
		.no_cpu_access = request->in.domain_flags & AMDGPU_GEM_CREATE_NO_CPU_ACCESS,
		.domains = request->in.domains,
		.flags = request->in.domain_flags,
		.alignment = request->in.alignment,
	};
	*request = (union drm_amdgpu_gem_create){ .out.handle = buffer->handle };
	return 0;
}

static int describe(const struct buffer *buffer, const struct drm_amdgpu_gem_op *request)
{
	struct drm_amdgpu_gem_create_in *info = USER_POINTER(request->value);

	if (request->op == AMDGPU_GEM_OP_GET_GEM_CREATE_INFO)
		*info = (struct drm_amdgpu_gem_create_in){
			.bo_size = buffer->size,
			.alignment = buffer->attributes.alignment,
			.domains = buffer->is_foreign ? AMDGPU_GEM_DOMAIN_GTT
						      : buffer->attributes.domains,
			.domain_flags = buffer->attributes.flags,
		};
	return 0;
}

static int metadata(struct buffer *buffer, struct drm_amdgpu_gem_metadata *request)
{
	struct attributes *kept = &buffer->attributes;

	if (request->op == AMDGPU_GEM_METADATA_OP_SET_METADATA) {
		kept->tiling = request->data.tiling_info;
		kept->tiling_flags = request->data.flags;
		kept->metadata_size = request->data.data_size_bytes;
		memcpy(kept->metadata, request->data.data, sizeof(kept->metadata));
		buffer_publish(buffer);
	} else {
		request->data.tiling_info = kept->tiling;
		request->data.flags = kept->tiling_flags;
		request->data.data_size_bytes = kept->metadata_size;
		memcpy(request->data.data, kept->metadata, sizeof(kept->metadata));
	}
	return 0;
}

/* With ANONONLY, amdgpu_ttm_tt_get_user_pages() refuses a mapping that has a file. */
static int wrap_pointer(int fd, struct drm_amdgpu_gem_userptr *request)
{
	if ((request->flags & AMDGPU_GEM_USERPTR_ANONONLY) &&
	    mapping_kind(request->addr) != MAPPING_PRIVATE)
		return -EPERM;
	request->handle = buffer_create(fd, request->size)->handle;
	return 0;
}

static int context(union drm_amdgpu_ctx *request)
{
	const struct drm_amdgpu_ctx_in asked = request->in;

	memset(request, 0, sizeof(*request));
	if (asked.op == AMDGPU_CTX_OP_ALLOC_CTX)
		request->out.alloc.ctx_id = timeline_create_context();
	if (asked.op == AMDGPU_CTX_OP_QUERY_STATE2 && timeline_has_lost(asked.ctx_id))
		request->out.state.flags =
			AMDGPU_CTX_QUERY2_FLAGS_RESET | AMDGPU_CTX_QUERY2_FLAGS_VRAMLOST;
	return 0;
}

static int inform(const struct drm_amdgpu_info *request)
{
	if (request->query != AMDGPU_INFO_VRAM_LOST_COUNTER)
		return ASK_SHIM;
	*(uint32_t *)USER_POINTER(request->return_pointer) = timeline_count_resets();
	return 0;
}

/* These start with a handle. */
static int buffer_request(struct buffer *buffer, unsigned number, void *argument)
{
	union drm_amdgpu_gem_wait_idle *wait = argument;
	union drm_amdgpu_gem_mmap *map = argument;

	if (!buffer)
		return -ENOENT;
	switch (number) {
	case DRM_AMDGPU_GEM_MMAP:
		map->out.addr_ptr = buffer_offset(buffer);
		return buffer->attributes.no_cpu_access ? -EPERM : 0;
	case DRM_AMDGPU_GEM_METADATA:
		return metadata(buffer, argument);
	case DRM_AMDGPU_GEM_OP:
		return describe(buffer, argument);
	default:
		wait->out = (struct drm_amdgpu_gem_wait_idle_out){
			.status = !timeline_wait(is_in_future(wait->in.timeout))
		};
		return 0;
	}
}

int amdgpu_request(int fd, unsigned number, void *argument)
{
	union drm_amdgpu_wait_cs *wait = argument;
	union drm_amdgpu_cs *submission = argument;

	switch (number) {
	case DRM_AMDGPU_GEM_CREATE:
		return create(fd, argument);
	case DRM_AMDGPU_GEM_USERPTR:
		return wrap_pointer(fd, argument);
	case DRM_AMDGPU_GEM_MMAP:
	case DRM_AMDGPU_GEM_METADATA:
	case DRM_AMDGPU_GEM_OP:
	case DRM_AMDGPU_GEM_WAIT_IDLE:
		return buffer_request(buffer_find(fd, *(uint32_t *)argument), number, argument);
	case DRM_AMDGPU_INFO:
		return inform(argument);
	case DRM_AMDGPU_CTX:
		return context(argument);
	case DRM_AMDGPU_CS:
		return timeline_submit(submission->in.ctx_id) ? 0 : -ECANCELED;
	case DRM_AMDGPU_WAIT_CS:
		wait->out.status = !timeline_wait(is_in_future(wait->in.timeout));
		return 0;
	default:
		return ASK_SHIM;
	}
}
