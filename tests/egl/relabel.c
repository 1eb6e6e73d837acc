/* SPDX-License-Identifier: MIT */
#include "tests/egl/relabel.h"

struct dxs_resource *test_relabelled(uint64_t modifier, uint32_t count)
{
	struct dxs_device *device = test_device(0);
	const struct dxs_resource_desc desc = test_desc(NT_PLAIN);
	struct dxs_planes planes = { .struct_size = sizeof(planes) };
	struct dxs_resource *resource;

	assert_ok(dxs_resource_export(test_texture(device, NT_PLAIN), DXS_ACCESS_READ, &planes));
	planes.modifier = modifier;
	for (; planes.count < count; planes.count++) {
		planes.fd[planes.count] = planes.fd[0];
		planes.offset[planes.count] = 64 * planes.count;
		planes.stride[planes.count] = 16 * planes.count;
	}
	assert_ok(dxs_resource_import(device, &desc, &planes, &resource));
	return resource;
}
