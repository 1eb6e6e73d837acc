/* SPDX-License-Identifier: MIT */
/*
 * Whether another API can read a buffer, and the sentence that says why not. linux-dmabuf took
 * its rules from EGL, so libdxshare-wayland is built with this file too.
 */
#pragma once

#include <dxshare/dmabuf.h>
#include <dxshare/swapchain.h>
#include <stdbool.h>

struct picture {
	struct dxs_planes planes;
	uint32_t format;
	bool is_dmabuf;
	bool is_linear; /* which a buffer without a modifier may be */
};

/* What an EGL display or a compositor accepts of one format. */
struct importer {
	const char *name;
	uint32_t format;     /* enum dxs_format */
	uint64_t device;     /* dev_t of any node of its GPU, or 0 if unknown */
	uint64_t *modifiers; /* the explicit ones */
	uint32_t count;
	bool implicit; /* it also takes buffers that come with no modifier */
};

/* *modifier is what to tell the importer: DRM_FORMAT_MOD_INVALID means no modifier. */
dxs_result importer_choose_modifier(const struct importer *importer, const struct picture *picture,
				    uint64_t *modifier);

/* Whether importer_choose_modifier() would accept it in a buffer of the importer's own GPU. */
bool importer_takes(const struct importer *importer, uint64_t modifier);

/* dxs_reader_open(), with the GPU and the import check of defaults where options has none. */
dxs_result importer_open_reader(const struct dxs_reader_options *defaults,
				struct dxs_device *device, const char *name,
				const struct dxs_reader_options *options,
				struct dxs_reader **reader);

/* Reports DXS_ERROR_UNSUPPORTED, naming the format, the modifier and both devices. */
dxs_result importer_refuse(const struct importer *importer, const struct dxs_planes *planes,
			   const char *why, ...) __attribute__((format(printf, 3, 4)));

/* The output of dxs_egl_get_modifiers() and dxs_wayland_get_modifiers(). */
dxs_result importer_list_modifiers(const struct importer *importer, uint64_t *modifiers,
				   uint32_t room, uint32_t *count);

/* dxs_resource_export(), refusing all but a 2D texture that DRM has a format for. */
dxs_result export_picture(struct dxs_resource *resource, uint32_t access, struct picture *picture);
