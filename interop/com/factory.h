/* SPDX-License-Identifier: MIT */
/* A factory, of DXGI or of Direct3D 9, and the adapters that are its children. */
#pragma once

#include "interop/com/device.h"
#include "interop/com/gpus.h"

struct com_factory {
	struct com_object object;
	struct dxs_device *core; /* on the first GPU; it looks up legacy handles */
	struct dxs_device_info info;
	uint32_t backend; /* the one that the program asked for */
	unsigned gpu_count;
	struct com_gpu gpus[COM_MAX_GPUS];
};

static inline struct com_factory *com_factory(struct com_object *object)
{
	return (struct com_factory *)object;
}

/* Leaves it with no reference. interface is the newest of DXGI's or of Direct3D 9's. */
dxs_result com_factory_create(const struct dxs_device_options *options,
			      enum com_interface interface, struct com_factory **out);

/* Options for another core device like the one described. They borrow its strings. */
struct dxs_device_options com_options_like(const struct dxs_device_info *info);

/* A new adapter object, for a valid index. As com_object_deliver(). */
dxs_result com_adapter_deliver(struct com_factory *factory, uint32_t index,
			       const struct com_guid *iid, void **out);
