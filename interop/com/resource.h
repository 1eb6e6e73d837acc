/* SPDX-License-Identifier: MIT */
#pragma once

#include "interop/com/device.h"

struct com_resource {
	struct com_object object;
	struct dxs_resource *core;
	struct dxs_resource_desc desc;
	atomic_uint priority;
	LIST_HEAD(, com_shadow) shadows; /* under the object's lock */
};

static inline struct com_resource *com_resource(struct com_object *object)
{
	return (struct com_resource *)object;
}

/* Leaves it with no interface. */
void com_resource_init(struct com_resource *resource, struct com_object *parent,
		       struct dxs_resource *core, void (*destroy)(struct com_object *object));

/* Wraps core, which it consumes, for Direct3D 10 and 11. Then as com_object_deliver(). */
dxs_result com_resource_deliver(struct com_device *device, struct dxs_resource *core,
				const struct com_guid *iid, void **out);

/* Frees what mappings the program left open. */
void com_shadows_clear(struct com_resource *resource);
