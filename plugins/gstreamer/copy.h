/* SPDX-License-Identifier: MIT */
/* Copying pictures with the CPU, for when a buffer cannot be passed on as it is. */
#pragma once

#include "plugins/gstreamer/format.h"

/* A resource, or else a buffer in the format that info gives. */
struct picture {
	struct dxs_resource *resource;
	GstBuffer *buffer;
};

struct copy_options {
	bool flip;
	enum alpha_change alpha;
};

void copy_rows(const struct dxs_subresource_layout *layout, const struct dxs_mapping *to,
	       const struct dxs_mapping *from, bool flip);

/* At least one of the two is a resource. */
dxs_result copy_picture(const GstVideoInfo *info, struct picture to, struct picture from,
			struct copy_options options);
