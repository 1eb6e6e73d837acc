/* SPDX-License-Identifier: MIT */
#include <dxshare/dxshare.h>
#include <err.h>
#include <poll.h>
#include <stdio.h>

int main(void)
{
	const struct dxs_open_options wait = { sizeof(wait), DXS_OPEN_WAIT, 0, DXS_INFINITE };
	static struct dxs_mapping map;
	struct dxs_device *device;
	struct dxs_resource *tex;

	map.struct_size = sizeof(map);
	if (dxs_device_create(NULL, &device) != DXS_OK ||
	    dxs_resource_open_by_name(device, "hi", DXS_ACCESS_READ, DXS_INTERFACE_TEXTURE2D, &wait,
				      &tex) != DXS_OK)
		errx(1, "%s", dxs_last_error());
	for (int frame = 1; frame <= 60; frame++) {
		if (dxs_mutex_acquire(tex, 0, 5000) != DXS_OK ||
		    dxs_resource_map(tex, 0, DXS_ACCESS_READ, 1000, &map) != DXS_OK)
			errx(1, "%s", dxs_last_error());
		const int first = *(const unsigned char *)map.data;
		dxs_resource_unmap(tex, 0);
		dxs_mutex_release(tex, 0);
		printf("frame %d starts with %d\n", frame, first);
		poll(NULL, 0, 16); /* sleep for a frame */
	}
	dxs_resource_destroy(tex);
	dxs_device_destroy(device);
}
