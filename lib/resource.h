/* SPDX-License-Identifier: MIT */
#pragma once

#include "lib/object.h"
#include "lib/storage/allocate.h"

#include <dxshare/handle.h>

struct dxs_resource {
	struct page *mutex; /* NULL without a keyed mutex */
	struct object *object;
	struct dxs_device *device;
	uint32_t rights;
	uid_t owner;
	atomic_uint refs; /* the caller's, and one for each request */
	atomic_uint destroyed;
	atomic_bool uploading; /* a driver may still be copying a CPU write into the buffer */
	bool is_frame;	       /* a swap chain owns it, and hands it over after each use */
	_Atomic enum {
		HOST_COPY_UNKNOWN,
		HOST_COPY_NONE,
		HOST_COPY_EXISTS
	} host_copy;

	pthread_mutex_t lock; /* for mapping, private data and making the legacy handle */
	struct private_data *private_data;
	void *views[DXS_MAX_PLANES]; /* each buffer's mmap(), kept from its first use */
	uint32_t writable_views;     /* a bit for each */
};

/* A new resource object on the device. A NULL resource only validates. */
dxs_result resource_open(struct dxs_device *device, struct object *object, uint32_t rights,
			 uid_t owner, enum dxs_interface expected, struct dxs_resource **resource);
/* The same without the rules of Direct3D 10 and 11. */
dxs_result resource_wrap(struct dxs_device *device, struct object *object, uint32_t rights,
			 uid_t owner, struct dxs_resource **out);

/*
 * The shape has been resolved but not checked. planes is NULL to allocate, by list; then
 * description->storage.planes[0].stride is the row pitch that linear storage must have, or 0.
 */
dxs_result resource_create(struct dxs_device *device, const struct description *description,
			   struct modifier_list list, const struct dxs_planes *planes,
			   struct dxs_resource **resource);

/* dxs_resource_destroy(), for a frame's resource too. */
void resource_destroy(struct dxs_resource *resource);
void resource_unref(struct dxs_resource *resource);

/* Refuses an access mask that is empty or beyond the object's rights. */
dxs_result resource_check_access(const struct dxs_resource *resource, uint32_t access, bool *write);
dxs_result resource_check_subresource(const struct dxs_resource *resource, uint32_t subresource);

/* map.c */
bool resource_is_mapped(struct dxs_resource *resource);
void resource_end_mappings(struct dxs_resource *resource);
/* The same, and it gives up the address space too. */
void resource_unmap_all(struct dxs_resource *resource);
