/* SPDX-License-Identifier: MIT */
/* IDirect3D9Ex, which knows its adapters by number. */
#include "interop/com/factory.h"

#include <dxshare/com.h>
#include <stdio.h>

uint32_t com_d3d9_count_adapters(struct com_face *self)
{
	return com_factory(self->object)->gpu_count;
}

static dxs_result check(struct com_face *self, uint32_t index, const void *out)
{
	NEED(out, DXS_D3D9_INVALIDCALL, "the output");
	if (index >= com_d3d9_count_adapters(self))
		return refuse(DXS_D3D9_INVALIDCALL, "there is no adapter %u", index);
	return DXS_OK;
}

dxs_result com_d3d9_get_luid(struct com_face *self, uint32_t index, struct com_luid *out)
{
	TRY(check(self, index, out));
	*out = com_gpu_luid(com_factory(self->object)->gpus[index].node);
	return DXS_OK;
}

dxs_result com_d3d9_get_identifier(struct com_face *self, uint32_t index, uint32_t flags,
				   struct com_d3d9_identifier *out)
{
	(void)flags;
	TRY(check(self, index, out));

	const struct com_gpu *gpu = &com_factory(self->object)->gpus[index];
	*out = (struct com_d3d9_identifier){ .ids = gpu->ids };
	snprintf(out->driver, sizeof(out->driver), "%s", gpu->driver);
	snprintf(out->description, sizeof(out->description), "%s", gpu->description);
	return DXS_OK;
}

/* An adapter here has no outputs. */
void *com_d3d9_get_monitor(struct com_face *self, uint32_t index)
{
	(void)self;
	(void)index;
	return NULL;
}

/*
 * With no rendering, the device type, the window and the presentation parameters mean nothing. An
 * HWND is an int in some headers and a pointer in others, and fills one word either way.
 */
dxs_result com_d3d9_create_device(struct com_face *self, uint32_t index, uint32_t type, int window,
				  uint32_t flags, void *parameters, void **out)
{
	void *adapter;

	(void)type;
	(void)window;
	(void)flags;
	(void)parameters;
	com_clear(out);
	TRY(check(self, index, out));
	TRY(com_adapter_deliver(com_factory(self->object), index, com_interface_iid(COM_IUnknown),
				&adapter));

	const dxs_result result = dxs_com_create_device_on_adapter(
		adapter, 0, com_interface_iid(COM_IDirect3DDevice9Ex), out);
	com_release(adapter);
	return result;
}

dxs_result com_d3d9_create_device_ex(struct com_face *self, uint32_t index, uint32_t type,
				     int window, uint32_t flags, void *parameters, void *mode,
				     void **out)
{
	(void)mode;
	return com_d3d9_create_device(self, index, type, window, flags, parameters, out);
}
