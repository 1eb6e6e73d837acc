/* SPDX-License-Identifier: MIT */
#pragma once

#include "interop/com/device.h"

struct com_resource {
	struct com_object object;
	struct dxs_resource *core;
	struct dxs_resource_desc desc;
	atomic_uint priority;
	_Atomic dxs_handle legacy;  /* once the program has seen its legacy handle */
	struct com_shadow *shadows; /* a list, under the object's lock */
};

static inline struct com_resource *com_resource(struct com_object *object)
{
	return (struct com_resource *)object;
}

/* What an IDXGISurface shows: a whole resource, or one subresource of it. */
struct com_surface {
	struct com_resource *resource;
	uint32_t subresource;
};

struct com_surface com_surface(const struct com_face *face);

/* Leaves it with no interface. */
void com_resource_init(struct com_resource *resource, struct com_object *parent,
		       struct dxs_resource *core, void (*destroy)(struct com_object *object));

/* Wraps core, which it consumes, for Direct3D 10 and 11. Then as com_object_deliver(). */
dxs_result com_resource_deliver(struct com_device *device, struct dxs_resource *core,
				const struct com_guid *iid, void **out);

/* Frees what mappings the program left open. */
void com_shadows_clear(struct com_resource *resource);
