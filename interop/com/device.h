/* SPDX-License-Identifier: MIT */
#pragma once

#include "interop/com/deferred.h"
#include "interop/com/stream.h"

struct com_device {
	struct com_object object;
	struct com_object context;
	struct dxs_device *core;
	struct dxs_device_info
		info; /* from before the choice of a back end, which loads a driver */
	struct com_stream stream;
	struct com_deferred deferred;
	struct com_object *adapter; /* with a reference; NULL until asked for, under the lock */
	pthread_mutex_t section;    /* ID3D10Multithread's, which only the program takes */
	atomic_bool protect;
};

/* adapter may be NULL. */
dxs_result com_device_create(const struct dxs_device_options *options, struct com_object *adapter,
			     const struct com_guid *iid, void **out);

static inline bool com_device_is_d3d9(const struct com_device *device)
{
	return device->object.faces[0].interface == COM_IDirect3DDevice9Ex;
}
