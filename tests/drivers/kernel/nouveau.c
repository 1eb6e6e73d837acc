/* SPDX-License-Identifier: MIT */
/* nouveau's buffers, channels and submissions. The shim describes the chip. */
#include "tests/drivers/kernel/kernel.h"

#include <nouveau_drm.h>

/* From Linux 6.12's nouveau_drm.h, for older copies of libdrm. */
#define REQUEST_EXEC 0x12
#define PARAMETER_EXEC_PUSH_MAX 17
#define PARAMETER_VRAM_BAR_SIZE 18
#define PARAMETER_VRAM_USED 19
#define PARAMETER_HAS_VMA_TILEMODE 20

static int get_parameter(struct drm_nouveau_getparam *request)
{
	switch (request->param) {
	case PARAMETER_EXEC_PUSH_MAX:
		request->value = 510;
		return 0;
	case PARAMETER_VRAM_BAR_SIZE:
		request->value = 256 << 20;
		return 0;
	case PARAMETER_VRAM_USED:
		request->value = 0;
		return 0;
	case PARAMETER_HAS_VMA_TILEMODE: /* without which NVK has no modifiers */
		request->value = 1;
		return 0;
	default:
		return ASK_SHIM;
	}
}

static int describe(const struct buffer *buffer, struct drm_nouveau_gem_info *info)
{
	if (!buffer)
		return -ENOENT;
	*info = (struct drm_nouveau_gem_info){
		.handle = buffer->handle,
		.domain = buffer->attributes.domains & NOUVEAU_GEM_DOMAIN_VRAM
				  ? NOUVEAU_GEM_DOMAIN_VRAM
				  : NOUVEAU_GEM_DOMAIN_GART,
		.size = buffer->size,
		.offset = buffer_offset(buffer),
		.map_handle = buffer_offset(buffer),
		.tile_mode = buffer->attributes.tiling,
		.tile_flags = buffer->attributes.tiling_flags,
	};
	return 0;
}

static int create(int fd, struct drm_nouveau_gem_info *info)
{
	struct buffer *buffer = buffer_create(fd, info->size);

	buffer->attributes = (struct attributes){
		.domains = info->domain,
		.tiling = info->tile_mode,
		.tiling_flags = info->tile_flags,
	};
	return describe(buffer, info);
}

static int create_channel(int fd, unsigned long request, struct drm_nouveau_channel_alloc *channel)
{
	const int result = ask_shim(fd, request, channel);

	channel->channel = (int)timeline_create_context();
	channel->notifier_handle = buffer_create(fd, 1)->handle;
	return result;
}

int nouveau_request(int fd, unsigned long request, unsigned number, void *argument)
{
	const struct drm_nouveau_gem_cpu_prep *wait = argument;
	const struct drm_nouveau_gem_pushbuf *push = argument;
	const uint32_t *words = argument;

	switch (number) {
	case DRM_NOUVEAU_GETPARAM:
		return get_parameter(argument);
	case DRM_NOUVEAU_CHANNEL_ALLOC:
		return create_channel(fd, request, argument);
	case DRM_NOUVEAU_GEM_NEW:
		return create(fd, argument);
	case DRM_NOUVEAU_GEM_INFO:
		return describe(buffer_find(fd, words[0]), argument);
	case DRM_NOUVEAU_GEM_CPU_PREP:
		return timeline_wait(!(wait->flags & NOUVEAU_GEM_CPU_PREP_NOWAIT)) ? 0 : -EBUSY;
	case DRM_NOUVEAU_GEM_CPU_FINI:
		return 0;
	case DRM_NOUVEAU_GEM_PUSHBUF: /* an empty one only asks how much memory there is */
		return !push->nr_push || timeline_submit(push->channel) ? ASK_SHIM : -ENODEV;
	case REQUEST_EXEC: /* starts with its channel */
		return timeline_submit(words[0]) ? 0 : -ENODEV;
	default:
		return ASK_SHIM;
	}
}
