/* SPDX-License-Identifier: MIT */
#include <dxshare/dxshare.h>
#include <err.h>

int main(void)
{
	struct dxs_resource_desc desc = { sizeof(desc), .width = 640, .height = 480,
					  .mip_levels = 1, .format = DXS_FORMAT_R8G8B8A8_UNORM };
	struct dxs_mapping map = { .struct_size = sizeof(map) };
	struct dxs_device *device;
	struct dxs_resource *tex;
	dxs_handle handle;

	desc.misc_flags = DXS_MISC_SHARED_NTHANDLE | DXS_MISC_SHARED_KEYEDMUTEX;
	if (dxs_device_create(NULL, &device) != DXS_OK ||
	    dxs_resource_create(device, &desc, NULL, &tex) != DXS_OK ||
	    dxs_resource_create_shared_handle(tex, NULL, DXS_ACCESS_READ, "hi", &handle) != DXS_OK)
		errx(1, "%s", dxs_last_error());
	for (int frame = 1; frame <= 100; frame++) {
		if (dxs_mutex_acquire(tex, 0, DXS_INFINITE) != DXS_OK || /* key 0: ours to draw */
		    dxs_resource_map(tex, 0, DXS_ACCESS_WRITE, 1000, &map) != DXS_OK)
			errx(1, "%s", dxs_last_error());
		*(unsigned char *)map.data = frame; /* rows are map.row_pitch bytes apart */
		dxs_resource_unmap(tex, 0);
		dxs_mutex_release(tex, 1); /* key 1: the consumer's to read */
	}
	dxs_handle_close(handle);
	dxs_resource_destroy(tex);
	dxs_device_destroy(device);
}
