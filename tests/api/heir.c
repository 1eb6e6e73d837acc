/* SPDX-License-Identifier: MIT */
/*
 * What inherit.c executes: "heir HANDLE" opens that handle and prints the result, with the rights
 * and the first texel if it worked. It keeps the handle until its input ends.
 */
#include <dxshare/dxshare.h>
#include <stdio.h>
#include <stdlib.h>

static dxs_result describe(struct dxs_resource *resource)
{
	struct dxs_resource_info info = { .struct_size = sizeof(info) };
	struct dxs_mapping map = { .struct_size = sizeof(map) };
	dxs_result result = dxs_resource_get_info(resource, &info);

	if (result == DXS_OK)
		result = dxs_resource_map(resource, 0, DXS_ACCESS_READ, DXS_INFINITE, &map);
	if (result == DXS_OK)
		printf("%s %u ", info.access & DXS_ACCESS_WRITE ? "rw" : "r",
		       *(uint32_t *)map.data);
	return result;
}

int main(int argc, char **argv)
{
	struct dxs_resource *resource = NULL;
	struct dxs_device *device;

	if (argc != 2)
		return 2;

	dxs_result result = dxs_device_create(NULL, &device);
	if (result == DXS_OK)
		result = dxs_resource_open(device, strtoul(argv[1], NULL, 0),
					   DXS_INTERFACE_TEXTURE2D, &resource);
	if (result == DXS_OK)
		result = describe(resource);
	dxs_resource_destroy(resource);
	dxs_device_destroy(device);

	printf("%s", dxs_result_name(result));
	fflush(stdout);
	return getchar() != EOF;
}
