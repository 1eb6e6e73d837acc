/* SPDX-License-Identifier: MIT */
#include "tests/support/objects.h"
#include "tests/support/runner.h"

#include <poll.h>
#include <stdbool.h>

struct dxs_device *test_device(uint32_t flags)
{
	const struct dxs_device_options options = {
		.struct_size = sizeof(options),
		.flags = flags,
		.backend = test_backend_option(),
		.timeout_ms = PATIENCE_MS,
		.runtime_dir = test_runtime_dir(),
	};
	struct dxs_device_info info = { .struct_size = sizeof(info) };
	struct dxs_device *device;

	assert_ok(dxs_device_create(&options, &device));
	assert_ok(dxs_device_get_info(device, &info));
	ck_assert_uint_eq(info.backend, test_backend());
	return device;
}

struct dxs_resource_desc test_desc(uint32_t misc_flags)
{
	return (struct dxs_resource_desc){
		.struct_size = sizeof(struct dxs_resource_desc),
		.width = 64,
		.height = 48,
		.mip_levels = 1,
		.format = DXS_FORMAT_R8G8B8A8_UNORM,
		.bind_flags = DXS_BIND_SHADER_RESOURCE | DXS_BIND_RENDER_TARGET,
		.misc_flags = misc_flags,
	};
}

void test_await_driver(struct dxs_resource *resource)
{
	struct dxs_planes planes = { .struct_size = sizeof(planes) };

	if (!test_is_on_virgl())
		return;
	assert_ok(dxs_resource_export(resource, DXS_ACCESS_READ, &planes));
	for (uint32_t i = 0; i < planes.count; i++)
		ck_assert_msg(poll(&(struct pollfd){ planes.fd[i], POLLOUT, 0 }, 1, PATIENCE_MS) ==
				      1,
			      "the driver's work on a buffer did not end");
	dxs_planes_close(&planes);
}

struct dxs_resource *test_texture(struct dxs_device *device, uint32_t misc_flags)
{
	const struct dxs_resource_desc desc = test_desc(misc_flags);
	struct dxs_resource_info info = { .struct_size = sizeof(info) };
	struct dxs_resource *resource;

	assert_ok(dxs_resource_create(device, &desc, NULL, &resource));
	assert_ok(dxs_resource_get_info(resource, &info));
	ck_assert_uint_eq(info.backend, test_backend());
	test_await_driver(resource);
	return resource;
}

dxs_handle test_share(struct dxs_resource *resource, const char *name)
{
	dxs_handle handle;

	assert_ok(dxs_resource_create_shared_handle(resource, NULL, DXS_ACCESS_READ_WRITE, name,
						    &handle));
	return handle;
}

struct dxs_resource *test_open(struct dxs_device *device, const char *name)
{
	struct dxs_resource *resource;

	assert_ok(dxs_resource_open_by_name(device, name, DXS_ACCESS_READ_WRITE,
					    DXS_INTERFACE_RESOURCE, NULL, &resource));
	return resource;
}

static void visit_row(uint8_t *row, uint32_t bytes, uint32_t seed, bool write)
{
	for (uint32_t x = 0; x < bytes; x++) {
		uint8_t expected = (uint8_t)(((seed + x) * 2654435761U) >> 24);

		if (write)
			row[x] = expected;
		else if (row[x] != expected)
			ck_abort_msg("byte %u of a row is %u, not %u", x, row[x], expected);
	}
}

static void visit(struct dxs_resource *resource, uint32_t seed, bool write)
{
	struct dxs_resource_info info = { .struct_size = sizeof(info) };

	assert_ok(dxs_resource_get_info(resource, &info));
	for (uint32_t index = 0; index < info.subresource_count; index++) {
		struct dxs_subresource_layout layout = { .struct_size = sizeof(layout) };
		struct dxs_mapping map = { .struct_size = sizeof(map) };

		assert_ok(dxs_resource_get_layout(resource, index, &layout));
		assert_ok(dxs_resource_map(resource, index,
					   write ? DXS_ACCESS_WRITE : DXS_ACCESS_READ, PATIENCE_MS,
					   &map));
		for (size_t z = 0; z < layout.depth; z++) {
			for (size_t y = 0; y < layout.planes[0].rows; y++)
				visit_row((uint8_t *)map.data + z * map.depth_pitch +
						  y * map.row_pitch,
					  layout.planes[0].row_bytes, seed += 100003, write);
		}
		for (size_t y = 0; y < layout.planes[1].rows; y++)
			visit_row((uint8_t *)map.chroma + y * map.chroma_pitch,
				  layout.planes[1].row_bytes, seed += 100003, write);
		assert_ok(dxs_resource_unmap(resource, index));
	}
}

void test_fill(struct dxs_resource *resource, uint32_t seed)
{
	visit(resource, seed, true);
	test_await_driver(resource);
}

void test_expect(struct dxs_resource *resource, uint32_t seed)
{
	visit(resource, seed, false);
}

struct dxs_event test_next_event(struct dxs_queue *queue)
{
	struct pollfd ready = { .fd = dxs_queue_get_fd(queue), .events = POLLIN };
	struct dxs_event event = { .struct_size = sizeof(event) };
	dxs_result result;

	do {
		ck_assert_msg(poll(&ready, 1, PATIENCE_MS) == 1, "the queue stayed quiet");
		result = dxs_queue_next(queue, &event);
	} while (result == DXS_FALSE);
	assert_ok(result);
	return event;
}
