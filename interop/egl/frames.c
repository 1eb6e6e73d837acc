/* SPDX-License-Identifier: MIT */
/*
 * Both ends of a swap chain. A buffer is imported once, as an EGL image, which can be destroyed
 * with the buffer on any thread. A texture cannot, so each frame gets its own on that image.
 */
#include "interop/common/sized.h"
#include "interop/egl/image.h"
#include "interop/egl/support.h"

#include <stdlib.h>
#include <unistd.h>

/* The bound on a producer's wait for readers, where only the CPU can wait for a fence. */
#define CPU_WAIT_MS 5000

/* The private data of a frame's resource. */
struct cached_image {
	EGLDisplay display;
	EGLImage image;
	GLenum target;
	GLuint texture; /* of the frame that is held, or 0 */
};

static const char cache_key;

static struct cached_image *find_cached_image(const struct dxs_frame *frame, EGLDisplay display)
{
	struct cached_image *cached = dxs_resource_get_private_data(frame->resource, &cache_key);

	return cached && cached->display == display ? cached : NULL;
}

static void destroy_cached_image(void *data)
{
	struct cached_image *cached = data;

	driver()->eglDestroyImageKHR(cached->display, cached->image);
	free(cached);
}

static dxs_result import_frame(EGLDisplay display, const struct dxs_frame *frame, uint32_t access,
			       GLuint *texture, GLenum *target)
{
	struct cached_image *cached = malloc(sizeof(*cached));

	if (!cached)
		return dxs_report(DXS_FAULT_SYSTEM, DXS_E_OUTOFMEMORY, "out of memory");
	dxs_result result =
		import_texture(display, frame->resource, access, &cached->image, texture, target);
	if (result != DXS_OK) {
		free(cached);
		return result;
	}
	cached->display = display;
	cached->target = target ? *target : GL_TEXTURE_2D;
	cached->texture = *texture;
	result = dxs_resource_set_private_data(frame->resource, &cache_key, cached,
					       destroy_cached_image);
	if (result != DXS_OK) {
		driver()->glDeleteTextures(1, texture);
		*texture = 0;
		destroy_cached_image(cached);
	}
	return result;
}

static dxs_result get_texture(EGLDisplay display, const struct dxs_frame *frame, uint32_t access,
			      GLuint *texture, GLenum *target)
{
	struct cached_image *cached = find_cached_image(frame, display);

	/* In the second case the import fails, and says why. */
	if (!cached || (!target && cached->target != GL_TEXTURE_2D))
		return import_frame(display, frame, access, texture, target);
	*texture = cached->texture = texture_from_image(cached->image, cached->target);
	if (target)
		*target = cached->target;
	return DXS_OK;
}

/* Closes sync_file. After a failure the frame goes back, still behind that fence. */
static dxs_result begin_frame(EGLDisplay display, const struct dxs_frame **frame, int sync_file,
			      uint32_t access, GLuint *texture, GLenum *target)
{
	dxs_result result = dxs_egl_wait_sync_file(sync_file, CPU_WAIT_MS);

	/* The positive result would pass for "no new frame". */
	if (result == DXS_WAIT_TIMEOUT)
		result = DXS_ERROR_WAIT_TIMEOUT;
	if (result == DXS_OK)
		result = get_texture(display, *frame, access, texture, target);
	if (result != DXS_OK) {
		dxs_frame_release(*frame, sync_file);
		*frame = NULL;
	}
	if (sync_file >= 0)
		close(sync_file);
	return result;
}

static dxs_result begin_call(const struct dxs_frame **frame, GLuint *texture, EGLDisplay *display)
{
	if (frame)
		*frame = NULL;
	if (texture)
		*texture = 0;
	if (frame && texture)
		return current_display(display);
	dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG, "frame or texture is NULL");
	return DXS_E_INVALIDARG;
}

dxs_result dxs_egl_swapchain_acquire(struct dxs_swapchain *chain, const struct dxs_frame_desc *desc,
				     const struct dxs_frame **frame, unsigned int *texture)
{
	uint64_t modifiers[DXS_EGL_MAX_MODIFIERS];
	struct dxs_frame_desc ours;
	EGLDisplay display;
	int sync_file;
	dxs_result result = begin_call(frame, texture, &display);

	if (result == DXS_OK)
		result = sized_read(&ours, desc, sizeof(ours), "dxs_frame_desc");
	if (result != DXS_OK)
		return result;

	ours.bind_flags |= DXS_BIND_RENDER_TARGET | DXS_BIND_SHADER_RESOURCE;
	if (!ours.modifier_count && !ours.row_pitch) {
		ours.modifiers = modifiers;
		result = dxs_egl_get_modifiers(display, ours.format, DXS_ACCESS_READ_WRITE,
					       modifiers, &ours.modifier_count);
	}
	if (result == DXS_OK)
		result = dxs_swapchain_acquire(chain, &ours, frame, &sync_file);
	if (result != DXS_OK)
		return result;
	return begin_frame(display, frame, sync_file, DXS_ACCESS_READ_WRITE, texture, NULL);
}

static int can_import(void *display, uint32_t fourcc, uint64_t modifier)
{
	struct support support;
	const bool takes =
		support_init(&support, display, dxs_format_from_fourcc(fourcc)) == DXS_OK &&
		importer_takes(&support.importer, modifier);

	support_finish(&support);
	return takes;
}

dxs_result dxs_egl_reader_open(EGLDisplay display, struct dxs_device *device, const char *name,
			       const struct dxs_reader_options *options, struct dxs_reader **reader)
{
	const dxs_result result = check_display(display);

	if (reader)
		*reader = NULL;
	if (result != DXS_OK)
		return result;

	const struct dxs_reader_options defaults = {
		.drm_device = display_device(display),
		.can_import = can_import,
		.data = display,
	};
	return importer_open_reader(&defaults, device, name, options, reader);
}

dxs_result dxs_egl_reader_acquire(struct dxs_reader *reader, uint32_t flags, uint32_t timeout_ms,
				  const struct dxs_frame **frame, unsigned int *texture,
				  unsigned int *target)
{
	EGLDisplay display;
	int sync_file = -1;
	dxs_result result = begin_call(frame, texture, &display);

	if (result != DXS_OK)
		return result;
	if (flags & ~DXS_ACQUIRE_FENCED)
		return dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG, "unknown flags in %#x",
				  flags);

	const bool fenced = flags && display_features(display) & DXS_EGL_FEATURE_SYNC_FD;
	result = dxs_reader_acquire(reader, timeout_ms, frame, fenced ? &sync_file : NULL);
	if (result != DXS_OK)
		return result;
	return begin_frame(display, frame, sync_file, DXS_ACCESS_READ, texture, target);
}

/* What ends a frame: a fence for the commands that used it, and the texture to delete after. */
struct ending {
	struct cached_image *cached; /* NULL if the frame was never imported */
	GLuint texture;
	int sync_file;
};

/* The texture is taken out of the cache now, since the cache may go with the frame. */
static dxs_result ending_init(struct ending *ending, const struct dxs_frame *frame)
{
	*ending = (struct ending){ .sync_file = -1 };
	if (!frame)
		return dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG, "frame is NULL");

	const dxs_result result = dxs_egl_export_sync_file(&ending->sync_file);
	if (result == DXS_OK)
		ending->cached = find_cached_image(frame, eglGetCurrentDisplay());
	if (ending->cached) {
		ending->texture = ending->cached->texture;
		ending->cached->texture = 0;
	}
	return result;
}

static void ending_finish(const struct ending *ending, bool frame_is_held)
{
	if (ending->texture && frame_is_held)
		ending->cached->texture = ending->texture;
	else if (ending->texture)
		driver()->glDeleteTextures(1, &ending->texture);
	if (ending->sync_file >= 0)
		close(ending->sync_file);
}

dxs_result dxs_egl_swapchain_present(struct dxs_swapchain *chain, const struct dxs_frame *frame,
				     const struct dxs_present_info *info)
{
	struct ending ending;
	dxs_result result = ending_init(&ending, frame);

	if (result == DXS_OK)
		result = dxs_swapchain_present(chain, frame, info, ending.sync_file);
	ending_finish(&ending, result != DXS_OK || (info && info->flags & DXS_PRESENT_KEEP));
	return result;
}

dxs_result dxs_egl_frame_release(const struct dxs_frame *frame)
{
	struct ending ending;
	dxs_result result = ending_init(&ending, frame);

	if (result == DXS_OK)
		result = dxs_frame_release(frame, ending.sync_file);
	ending_finish(&ending, false);
	return result;
}
