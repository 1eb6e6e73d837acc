/* SPDX-License-Identifier: MIT */
/*
 * The thing that is shared, as this process has it: a description, buffers and a page. Resource
 * objects, fence objects and handles are all references to one of these.
 */
#pragma once

#include "lib/description.h"
#include "naming/mark.h"
#include "naming/publication.h"
#include "sync/page.h"

struct object {
	atomic_uint refs;
	struct description description; /* constant but for legacy_handle */
	struct page page;		/* has no file if the object is not shared */
	uint32_t buffer_count;
	int buffers[DXS_MAX_PLANES];
	uint64_t buffer_sizes[DXS_MAX_PLANES];
	int timeline; /* a fence's timeline syncobj, or -1; unchecked if a peer sent it */
	bool is_dmabuf;
	uid_t creator;
	atomic_bool handle_made;
	struct name_mark *opened_by; /* NULL unless it is a resource that was opened by name */
	struct publication *legacy;  /* our hold on the legacy handle */
};

/* With no buffers and no page yet. */
dxs_result object_create(enum dxs_object_type type, struct object **out);
struct object *object_ref(struct object *object);
/* Accepts NULL. Only the helper thread may call it under the process lock. */
void object_unref(struct object *object);

/* Describes the storage by planes, keeps a descriptor for each distinct buffer, and checks all. */
dxs_result object_attach_planes(struct object *object, const struct dxs_planes *planes);
/* With borrowed descriptors. */
void object_get_planes(const struct object *object, struct dxs_planes *planes);

/* With borrowed descriptors. */
void object_get_share(const struct object *object, struct share *share);
/* The check on arrival. Takes the share's descriptors if it succeeds, and finishes it if not. */
dxs_result object_from_share(struct share *share, struct object **out);

/* The part of that check that needs only the sizes of the buffers. */
dxs_result description_check(const struct description *description, const uint64_t *buffer_sizes,
			     uint32_t buffer_count);
