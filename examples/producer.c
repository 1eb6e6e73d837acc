/* SPDX-License-Identifier: MIT */
#include <dxshare/dxshare.h>
#include <err.h>
#include <poll.h>
#include <string.h>

int main(void)
{
	static struct dxs_resource_desc desc; /* static, so that the other members are zero */
	static struct dxs_mapping map;
	struct dxs_device *device;
	struct dxs_resource *tex;
	dxs_handle handle;

	map.struct_size = sizeof(map);
	desc.struct_size = sizeof(desc);
	desc.width = 640;
	desc.height = 480;
	desc.mip_levels = 1;
	desc.format = DXS_FORMAT_B8G8R8X8_UNORM;
	desc.misc_flags = DXS_MISC_SHARED_NTHANDLE | DXS_MISC_SHARED_KEYEDMUTEX;
	if (dxs_device_create(NULL, &device) != DXS_OK ||
	    dxs_resource_create(device, &desc, NULL, &tex) != DXS_OK ||
	    dxs_resource_create_shared_handle(tex, NULL, DXS_ACCESS_READ, "hi", &handle) != DXS_OK)
		errx(1, "%s", dxs_last_error());
	for (unsigned char grey = 0;; grey++) { /* until Ctrl-C */
		if (dxs_mutex_acquire(tex, 0, DXS_INFINITE) != DXS_OK ||
		    dxs_resource_map(tex, 0, DXS_ACCESS_WRITE, 1000, &map) != DXS_OK)
			errx(1, "%s", dxs_last_error());
		for (size_t y = 0; y < 480; y++)
			memset((char *)map.data + y * map.row_pitch, grey, 640 * 4);
		dxs_resource_unmap(tex, 0);
		dxs_mutex_release(tex, 0);
		poll(NULL, 0, 16); /* sleep for a frame */
	}
}
