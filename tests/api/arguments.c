/* SPDX-License-Identifier: MIT */
/* What every call does with NULL, and with a struct of another size than the library's. */
#include "tests/api/common.h"

static void ignore_name(void *data, const struct dxs_name_info *info)
{
	(void)data, (void)info;
}

/* The sentence is cleared first, so that the previous call's cannot pass for this one's. */
#define REFUSED_AS(call, result)                                                                   \
	assert_error((dxs_report(DXS_FAULT_CALLER, DXS_OK, "none"), call), result, "NULL")
#define REFUSED(call) REFUSED_AS(call, DXS_E_INVALIDARG)

TEST(null_is_refused, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	SCOPED(handle) dxs_handle handle = test_share(texture, NULL);
	SCOPED(fence) struct dxs_fence *fence = make_fence(device, 0);
	SCOPED(queue) struct dxs_queue *queue = make_queue();
	SCOPED(planes) struct dxs_planes planes = planes_of(texture);
	const struct dxs_resource_desc desc = test_desc(0);
	const struct dxs_boundary boundary = SIZED(dxs_boundary, .name = "studio");
	struct dxs_device *new_device;
	struct dxs_resource *new_texture;
	struct dxs_fence *new_fence;
	struct dxs_namespace *ns;
	struct gbm_bo *bo;
	uint32_t numbers[DXS_MAX_PLANES];
	char name[DXS_NAME_SIZE];
	int fd;

	REFUSED(dxs_device_create(NULL, NULL));
	REFUSED(dxs_device_create_from_fd(0, NULL, NULL));
	REFUSED(dxs_device_create_from_gbm(NULL, NULL, &new_device));
	REFUSED(dxs_device_get_info(NULL, &SIZED(dxs_device_info)));
	REFUSED(dxs_device_get_info(device, NULL));
	REFUSED(dxs_device_flush(NULL));

	REFUSED(dxs_resource_create(NULL, &desc, NULL, &new_texture));
	REFUSED(dxs_resource_create(device, NULL, NULL, &new_texture));
	REFUSED(dxs_resource_create(device, &desc, NULL, NULL));
	REFUSED(dxs_resource_create_with_modifiers(device, &desc, NULL, 1, NULL, &new_texture));
	REFUSED(dxs_resource_get_desc(NULL, &SIZED(dxs_resource_desc)));
	REFUSED(dxs_resource_get_desc(texture, NULL));
	REFUSED(dxs_resource_get_info(NULL, &SIZED(dxs_resource_info)));
	REFUSED(dxs_resource_get_info(texture, NULL));
	REFUSED(dxs_resource_get_layout(NULL, 0, &SIZED(dxs_subresource_layout)));
	REFUSED(dxs_resource_get_layout(texture, 0, NULL));
	REFUSED(dxs_resource_map(NULL, 0, READ, 0, &SIZED(dxs_mapping)));
	REFUSED(dxs_resource_map(texture, 0, READ, 0, NULL));
	REFUSED(dxs_resource_unmap(NULL, 0));
	REFUSED(dxs_resource_update(NULL, 0, NULL, &(struct dxs_subresource_data){ .data = name }));
	REFUSED(dxs_resource_update(texture, 0, NULL, NULL));

	REFUSED(dxs_resource_export(NULL, READ, &SIZED(dxs_planes)));
	REFUSED(dxs_resource_export(texture, READ, NULL));
	REFUSED(dxs_resource_export_gem(NULL, READ, 0, numbers));
	REFUSED(dxs_resource_export_gem(texture, READ, 0, NULL));
	REFUSED(dxs_resource_export_gbm(NULL, READ, NULL, 0, &bo));
	REFUSED(dxs_resource_export_gbm(texture, READ, NULL, 0, NULL));
	REFUSED(dxs_resource_import(NULL, &desc, &planes, &new_texture));
	REFUSED(dxs_resource_import(device, NULL, &planes, &new_texture));
	REFUSED(dxs_resource_import(device, &desc, NULL, &new_texture));
	REFUSED(dxs_resource_import(device, &desc, &planes, NULL));

	REFUSED_AS(dxs_resource_create_shared_handle(NULL, NULL, READ, NULL, numbers),
		   DXS_ERROR_INVALID_CALL);
	REFUSED_AS(dxs_resource_create_shared_handle(texture, NULL, READ, NULL, NULL),
		   DXS_ERROR_INVALID_CALL);
	REFUSED(dxs_resource_open(NULL, handle, ANY, &new_texture));
	REFUSED(dxs_handle_receive(0, 0, NULL));
	REFUSED(dxs_handle_export_fd(handle, NULL));
	REFUSED(dxs_handle_import_fd(0, NULL));

	REFUSED(dxs_resource_open_by_name(NULL, "frame", READ, ANY, NULL, &new_texture));
	REFUSED(dxs_resource_open_by_name(device, NULL, READ, ANY, NULL, &new_texture));
	REFUSED(dxs_name_enumerate(NULL, DXS_SCOPE_ALL, ignore_name, NULL));
	REFUSED(dxs_name_enumerate(device, DXS_SCOPE_ALL, NULL, NULL));
	REFUSED(dxs_name_generate("frame", NULL));
	REFUSED(dxs_name_from_utf16(NULL, name));
	REFUSED(dxs_name_from_utf16(u"frame", NULL));
	REFUSED(dxs_name_from_wide(NULL, name));
	REFUSED(dxs_name_from_wide(L"frame", NULL));
	REFUSED(dxs_namespace_create(NULL, NULL, &boundary, "ns", &ns));
	REFUSED(dxs_namespace_create(device, NULL, NULL, "ns", &ns));
	REFUSED(dxs_namespace_create(device, NULL, &boundary, "ns", NULL));
	REFUSED(dxs_namespace_open(NULL, &boundary, "ns", &ns));
	REFUSED(dxs_namespace_open(device, NULL, "ns", &ns));
	REFUSED(dxs_namespace_open(device, &boundary, "ns", NULL));

	REFUSED(dxs_mutex_acquire(NULL, 0, 0));
	REFUSED(dxs_mutex_acquire_fenced(NULL, 0, 0, &fd));
	REFUSED(dxs_mutex_acquire_fenced(texture, 0, 0, NULL));
	REFUSED(dxs_mutex_release(NULL, 0));
	REFUSED(dxs_mutex_release_fenced(NULL, 0, -1));

	REFUSED(dxs_fence_create(NULL, 0, 0, &new_fence));
	REFUSED(dxs_fence_create(device, 0, 0, NULL));
	REFUSED_AS(dxs_fence_create_shared_handle(NULL, NULL, DXS_GENERIC_ALL, NULL, numbers),
		   DXS_ERROR_INVALID_CALL);
	REFUSED_AS(dxs_fence_create_shared_handle(fence, NULL, DXS_GENERIC_ALL, NULL, NULL),
		   DXS_ERROR_INVALID_CALL);
	REFUSED(dxs_fence_open(NULL, handle, &new_fence));
	REFUSED(dxs_fence_open_by_name(NULL, "done", READ, NULL, &new_fence));
	REFUSED(dxs_fence_open_by_name(device, NULL, READ, NULL, &new_fence));
	REFUSED(dxs_fence_get_info(NULL, &SIZED(dxs_fence_info)));
	REFUSED(dxs_fence_get_info(fence, NULL));
	REFUSED(dxs_fence_signal(NULL, 0));
	REFUSED(dxs_fence_signal_after(NULL, 0, -1));
	REFUSED(dxs_fence_wait(NULL, 0, 0));
	REFUSED(dxs_fence_signal_after_syncobj(NULL, 0, 0, 0));
	REFUSED(dxs_fence_forward_to_syncobj(NULL, 0, 0, 0));

	REFUSED(dxs_queue_create(NULL));
	REFUSED(dxs_queue_next(NULL, &SIZED(dxs_event)));
	REFUSED(dxs_queue_next(queue, NULL));
	REFUSED(dxs_queue_cancel(NULL, 1));
	REFUSED(dxs_queue_acquire(NULL, texture, 0, 0, 0, NULL, NULL));
	REFUSED(dxs_queue_acquire(queue, NULL, 0, 0, 0, NULL, NULL));
	REFUSED(dxs_queue_wait_fence(NULL, fence, 0, 0, NULL, NULL));
	REFUSED(dxs_queue_wait_fence(queue, NULL, 0, 0, NULL, NULL));
	REFUSED(dxs_queue_open_resource(NULL, device, "frame", READ, ANY, NULL, NULL, NULL));
	REFUSED(dxs_queue_open_resource(queue, NULL, "frame", READ, ANY, NULL, NULL, NULL));
	REFUSED(dxs_queue_open_fence(queue, device, NULL, READ, NULL, NULL, NULL));
	REFUSED(dxs_queue_open_legacy(NULL, device, 0x40000002, ANY, NULL, NULL));
	REFUSED(dxs_queue_open_legacy(queue, NULL, 0x40000002, ANY, NULL, NULL));
	REFUSED(dxs_queue_open_namespace(NULL, device, &boundary, "ns", NULL, NULL));
	REFUSED(dxs_queue_open_namespace(queue, device, NULL, "ns", NULL, NULL));
	REFUSED(dxs_queue_watch_names(NULL, device, DXS_SCOPE_ALL, NULL, NULL));
	REFUSED(dxs_queue_watch_names(queue, NULL, DXS_SCOPE_ALL, NULL, NULL));

	REFUSED(dxs_resource_get_legacy_handle(NULL, numbers));
	REFUSED(dxs_resource_get_legacy_handle(texture, NULL));
	REFUSED(dxs_resource_open_legacy(NULL, 0x40000002, ANY, &new_texture));
	REFUSED(dxs_dxgi_create_surface(NULL, 8, 8, desc.format, 0, &new_texture));
	REFUSED(dxs_dxgi_create_surface(device, 8, 8, desc.format, 0, NULL));
	REFUSED_AS(dxs_d3d9_create_resource(NULL, &SIZED(dxs_d3d9_desc), NULL, &new_texture),
		   DXS_D3D9_INVALIDCALL);
	REFUSED_AS(dxs_d3d9_create_resource(device, NULL, NULL, &new_texture),
		   DXS_D3D9_INVALIDCALL);
	REFUSED_AS(dxs_d3d9_create_resource(device, &SIZED(dxs_d3d9_desc), NULL, NULL),
		   DXS_D3D9_INVALIDCALL);

	ck_assert_int_eq(dxs_mutex_get_state(texture, NULL), DXS_MUTEX_FREE);
	expect_no_event(queue);
}

TEST(calls_that_cannot_fail_take_null_calmly, NEEDS_NOTHING)
{
	dxs_device_destroy(NULL);
	dxs_resource_destroy(NULL);
	dxs_fence_destroy(NULL);
	dxs_queue_destroy(NULL);
	dxs_namespace_close(NULL);
	dxs_planes_close(NULL);
	dxs_gem_handles_close(-1, NULL);
	ck_assert_int_eq(dxs_queue_get_fd(NULL), -1);
	ck_assert_uint_eq(dxs_fence_get_value(NULL), 0);
	ck_assert_int_eq(dxs_mutex_get_state(NULL, NULL), DXS_MUTEX_NONE);
}

/* A struct, and room for the members of a later version. */
union sized {
	uint32_t struct_size;
	uint8_t bytes[256];
	struct dxs_device_options device_options;
	struct dxs_device_info device_info;
	struct dxs_resource_desc resource_desc;
	struct dxs_resource_info resource_info;
	struct dxs_subresource_layout subresource_layout;
	struct dxs_mapping mapping;
	struct dxs_planes planes;
	struct dxs_security_attributes security_attributes;
	struct dxs_open_options open_options;
	struct dxs_boundary boundary;
	struct dxs_d3d9_desc d3d9_desc;
	struct dxs_fence_info fence_info;
	struct dxs_event event;
};

#define LATER 16

/* call reads s, which holds a valid struct. */
#define CHECK_INPUT(type, call, invalid, ...)                                                      \
	do {                                                                                       \
		union sized s = { .bytes = { 0 } };                                                \
		const uint32_t size = sizeof(s.type);                                              \
		s.type = __VA_ARGS__;                                                              \
		for (size_t i = 0; i < 3; i++) {                                                   \
			s.struct_size = wrong_size(size, i);                                       \
			assert_error(call, invalid, "dxs_" #type ".struct_size");                  \
		}                                                                                  \
		s.struct_size = size + LATER;                                                      \
		s.bytes[size + LATER - 1] = 1;                                                     \
		assert_error(call, invalid, "lacks");                                              \
		s.bytes[size + LATER - 1] = 0;                                                     \
		s.bytes[size + LATER] = 1;                                                         \
		assert_ok(call);                                                                   \
	} while (0)

/* call fills s. */
#define CHECK_OUTPUT(type, call)                                                                   \
	do {                                                                                       \
		union sized s;                                                                     \
		const uint32_t size = sizeof(s.type);                                              \
		memset(&s, 0xaa, sizeof(s));                                                       \
		for (size_t i = 0; i < 3; i++) {                                                   \
			s.struct_size = wrong_size(size, i);                                       \
			assert_invalid(call, "dxs_" #type ".struct_size");                         \
			expect_bytes(&s, sizeof(uint32_t), sizeof(s), 0xaa);                       \
		}                                                                                  \
		s.struct_size = size + LATER;                                                      \
		assert_ok(call);                                                                   \
		ck_assert_uint_eq(s.struct_size, size + LATER);                                    \
		expect_bytes(&s, size, size + LATER, 0);                                           \
		expect_bytes(&s, size + LATER, sizeof(s), 0xaa);                                   \
	} while (0)

static uint32_t wrong_size(uint32_t size, size_t which)
{
	return (uint32_t[]){ 0, size - 1, 0xcccccccc }[which];
}

static void expect_bytes(const union sized *s, size_t from, size_t to, uint8_t value)
{
	for (size_t i = from; i < to; i++) {
		if (s->bytes[i] != value)
			ck_abort_msg("byte %zu is %#x, not %#x", i, s->bytes[i], value);
	}
}

TEST(a_later_input_struct_is_read_unless_it_uses_what_is_new, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = NULL;
	SCOPED(resource) struct dxs_resource *texture = NULL;
	SCOPED(resource) struct dxs_resource *imported = NULL;
	SCOPED(resource) struct dxs_resource *opened = NULL;
	SCOPED(resource) struct dxs_resource *d3d9 = NULL;
	SCOPED(handle) dxs_handle handle = 0;
	struct dxs_namespace *ns;

	CHECK_INPUT(device_options, dxs_device_create(&s.device_options, &device), DXS_E_INVALIDARG,
		    SIZED(dxs_device_options));
	CHECK_INPUT(resource_desc, dxs_resource_create(device, &s.resource_desc, NULL, &texture),
		    DXS_E_INVALIDARG, test_desc(NT_MUTEX));
	SCOPED(planes) struct dxs_planes planes = planes_of(texture);
	CHECK_INPUT(planes,
		    dxs_resource_import(device, &SIZED(dxs_resource_desc), &s.planes, &imported),
		    DXS_E_INVALIDARG, planes);
	CHECK_INPUT(security_attributes,
		    dxs_resource_create_shared_handle(texture, &s.security_attributes, READ,
						      "frame", &handle),
		    DXS_ERROR_INVALID_CALL, SIZED(dxs_security_attributes));
	CHECK_INPUT(open_options,
		    dxs_resource_open_by_name(device, "frame", READ, ANY, &s.open_options, &opened),
		    DXS_E_INVALIDARG, SIZED(dxs_open_options));
	CHECK_INPUT(
		d3d9_desc, dxs_d3d9_create_resource(device, &s.d3d9_desc, NULL, &d3d9),
		DXS_D3D9_INVALIDCALL,
		SIZED(dxs_d3d9_desc, .width = 8, .height = 8, .format = DXS_D3D9_FORMAT_A8R8G8B8));
	CHECK_INPUT(boundary, dxs_namespace_create(device, NULL, &s.boundary, "ns", &ns),
		    DXS_E_INVALIDARG, SIZED(dxs_boundary, .name = "studio"));
	dxs_namespace_close(ns);
}

TEST(a_later_output_struct_gets_zeros_for_what_is_new, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	SCOPED(queue) struct dxs_queue *queue = make_queue();
	SCOPED(fence) struct dxs_fence *fence = make_fence(device, 0);

	assert_ok(dxs_queue_acquire(queue, texture, 0, 0, 0, NULL, NULL));
	CHECK_OUTPUT(device_info, dxs_device_get_info(device, &s.device_info));
	CHECK_OUTPUT(resource_desc, dxs_resource_get_desc(texture, &s.resource_desc));
	CHECK_OUTPUT(resource_info, dxs_resource_get_info(texture, &s.resource_info));
	CHECK_OUTPUT(subresource_layout,
		     dxs_resource_get_layout(texture, 0, &s.subresource_layout));
	CHECK_OUTPUT(mapping, dxs_resource_map(texture, 0, READ, 0, &s.mapping));
	CHECK_OUTPUT(planes, dxs_resource_export(texture, READ, &s.planes));
	CHECK_OUTPUT(fence_info, dxs_fence_get_info(fence, &s.fence_info));
	CHECK_OUTPUT(event, dxs_queue_next(queue, &s.event));
}
