/* SPDX-License-Identifier: MIT */
/* What the two elements have in common. */
#pragma once

#include <dxshare/dxshare.h>
#include <gst/gst.h>
#include <stdbool.h>

GST_DEBUG_CATEGORY_EXTERN(dxshare_debug);
#define GST_CAT_DEFAULT dxshare_debug

GST_ELEMENT_REGISTER_DECLARE(dxsharesrc)
GST_ELEMENT_REGISTER_DECLARE(dxsharesink)

#define AUTHOR "The libdxshare authors"
#define PROPERTY_FLAGS (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY)

/* As the library's own default, for a buffer that the GPU is still using. */
#define GPU_TIMEOUT_MS 5000

#define TRY(call)                                                                                  \
	do {                                                                                       \
		const dxs_result tried = (call);                                                   \
		if (tried != DXS_OK)                                                               \
			return tried;                                                              \
	} while (0)

/* Posts dxs_last_error() as the element's error, with the code that is nearest to result. */
GstFlowReturn post_error(void *element, dxs_result result);

/* A copy of a share-name property. If that is not set, posts an error and gives NULL. */
char *require_name(void *element, char *const *property);

void add_pad_template(GstElementClass *element_class, const char *name, GstPadDirection direction,
		      GstCaps *caps);
