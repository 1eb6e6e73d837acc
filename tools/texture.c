/* SPDX-License-Identifier: MIT */
#include "tools/texture.h"
#include "tools/cli.h"

#include <stdlib.h>

int texture_open(const char *operand, uint32_t timeout_ms, struct dxs_resource **texture)
{
	const struct dxs_device_options options = {
		.struct_size = sizeof(options),
		.flags = DXS_DEVICE_EXTENDED_SHARING,
		.timeout_ms = timeout_ms,
	};
	struct dxs_device *device;
	uint64_t handle;

	*texture = NULL;
	if (dxs_device_create(&options, &device) != DXS_OK)
		return cli_fail_to("open a device");

	/* A name can be a number too, and comes first: its publisher chose it. */
	dxs_result result = dxs_resource_open_by_name(device, operand, DXS_ACCESS_READ,
						      DXS_INTERFACE_TEXTURE2D, NULL, texture);
	if (result == DXS_E_INVALIDARG && cli_read_number(operand, UINT32_MAX, &handle) &&
	    handle >> 30)
		result = dxs_resource_open_legacy(device, handle, DXS_INTERFACE_TEXTURE2D, texture);

	const int status = result == DXS_OK ? EXIT_SUCCESS : cli_fail_to("open the texture");
	dxs_device_destroy(device);
	return status;
}
