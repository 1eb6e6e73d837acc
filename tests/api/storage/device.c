/* SPDX-License-Identifier: MIT */
#include "tests/api/common.h"

#include <fcntl.h>
#include <gbm.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <xf86drm.h>

static const char *on_udmabuf(void)
{
	return test_backend() == DXS_BACKEND_UDMABUF ? NULL : "needs the udmabuf back end";
}

static void expect_working(struct dxs_device *device, enum dxs_backend backend)
{
	SCOPED(resource) struct dxs_resource *texture = resource_with(device, test_desc(NT_MUTEX));

	ck_assert_uint_eq(device_info(device).backend, backend);
	ck_assert_uint_eq(resource_info(texture).backend, backend);
	ck_assert_uint_eq(resource_info(texture).is_dmabuf, backend != DXS_BACKEND_MEMFD);
	test_fill(texture, 1);
	test_expect(texture, 1);
}

TEST(the_back_end_under_test_works, NEEDS_NOTHING)
{
	SCOPED(device)
	struct dxs_device *device =
		device_with(SIZED(dxs_device_options, .backend = test_backend()));

	expect_working(device, test_backend());
	ck_assert_ptr_nonnull(strstr(device_info(device).reason, "chosen by the caller"));
}

TEST(no_options_means_the_environment, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = NULL;

	setenv("DXSHARE_BACKEND", dxs_backend_name(test_backend()), 1);
	assert_ok(dxs_device_create(NULL, &device));
	const struct dxs_device_info info = device_info(device);
	ck_assert_uint_eq(info.backend, test_backend());
	ck_assert_uint_eq(info.flags, 0);
	ck_assert_uint_eq(info.timeout_ms, 5000);
	ck_assert_str_eq(info.runtime_dir, test_runtime_dir());
	ck_assert_ptr_nonnull(strstr(info.reason, "DXSHARE_BACKEND"));
}

TEST(options_beat_the_environment, NEEDS_NOTHING)
{
	setenv("DXSHARE_BACKEND", "nonsense", 1);
	setenv("DXSHARE_RUNTIME_DIR", "/dev/null", 1);
	SCOPED(device)
	struct dxs_device *device = device_with(SIZED(
		dxs_device_options, .flags = DXS_DEVICE_EXTENDED_SHARING, .backend = test_backend(),
		.timeout_ms = PATIENCE_MS, .runtime_dir = test_runtime_dir()));

	const struct dxs_device_info info = device_info(device);
	ck_assert_uint_eq(info.flags, DXS_DEVICE_EXTENDED_SHARING);
	ck_assert_uint_eq(info.timeout_ms, PATIENCE_MS);
	ck_assert_str_eq(info.runtime_dir, test_runtime_dir());
}

TEST(the_table_is_in_dev_shm_by_default, NEEDS_NOTHING)
{
	unsetenv("DXSHARE_RUNTIME_DIR");
	setenv("XDG_RUNTIME_DIR", test_runtime_dir(), 1);
	SCOPED(device) struct dxs_device *device = device_with(SIZED(dxs_device_options));

	ck_assert_str_eq(device_info(device).runtime_dir, "/dev/shm");
}

TEST(a_bad_environment_is_named, NEEDS_NOTHING)
{
	struct dxs_device *device;

	setenv("DXSHARE_BACKEND", "imported", 1);
	assert_invalid(dxs_device_create(NULL, &device), "DXSHARE_BACKEND=imported");
	setenv("DXSHARE_DEVICE", "/dev/null", 1);
	assert_invalid(dxs_device_create(NULL, &device), "/dev/null is not a DRM device");
}

TEST(bad_options_are_refused, NEEDS_NOTHING)
{
	char missing[PATH_MAX];
	snprintf(missing, sizeof(missing), "%s/missing", test_runtime_dir());
	const struct {
		struct dxs_device_options options;
		const char *words;
	} rows[] = {
		{ SIZED(dxs_device_options, .flags = 0x80), "flags 0x80" },
		{ SIZED(dxs_device_options, .backend = DXS_BACKEND_IMPORTED), "back end" },
		{ SIZED(dxs_device_options, .backend = UINT32_MAX), "back end" },
		{ SIZED(dxs_device_options, .path = missing), missing },
		{ SIZED(dxs_device_options, .path = test_runtime_dir()), "no DRM device node" },
		{ SIZED(dxs_device_options, .path = "/dev/null"), "not a DRM device" },
		{ SIZED(dxs_device_options, .runtime_dir = missing), missing },
		{ SIZED(dxs_device_options, .runtime_dir = "/dev/null"), "not a folder" },
	};
	const int descriptors = count_descriptors();

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		struct dxs_device *device = (void *)missing;

		assert_invalid(dxs_device_create(&rows[i].options, &device), rows[i].words);
		ck_assert_ptr_null(device);
	}
	ck_assert_int_eq(count_descriptors(), descriptors);
}

TEST(only_a_drm_descriptor_makes_a_device, NEEDS_NOTHING)
{
	SCOPED(fd) int null = open_node("/dev/null");
	struct dxs_device *device;

	assert_invalid(dxs_device_create_from_fd(-1, NULL, &device), "not a descriptor");
	assert_invalid(dxs_device_create_from_fd(INT_MAX, NULL, &device), "Bad file descriptor");
	assert_invalid(dxs_device_create_from_fd(null, NULL, &device), "not a DRM device");
	assert_invalid(dxs_device_create_from_fd(
			       null, &SIZED(dxs_device_options, .path = "/dev/null"), &device),
		       "as well as");
}

TEST(back_ends_have_names, NEEDS_NOTHING)
{
	ck_assert_str_eq(dxs_backend_name(DXS_BACKEND_AUTO), "auto");
	ck_assert_str_eq(dxs_backend_name(DXS_BACKEND_GBM), "gbm");
	ck_assert_str_eq(dxs_backend_name(DXS_BACKEND_DUMB), "dumb");
	ck_assert_str_eq(dxs_backend_name(DXS_BACKEND_UDMABUF), "udmabuf");
	ck_assert_str_eq(dxs_backend_name(DXS_BACKEND_MEMFD), "memfd");
	ck_assert_str_eq(dxs_backend_name(DXS_BACKEND_IMPORTED), "imported");
	ck_assert_str_eq(dxs_backend_name(DXS_BACKEND_IMPORTED + 1), "unknown");
}

TEST_FULL(without_drm_the_choice_is_memfd, NEEDS_NOTHING, without_drm, 1)
{
	unsetenv("DXSHARE_BACKEND");
	SCOPED(device) struct dxs_device *device = device_with(SIZED(dxs_device_options));
	const struct dxs_device_info info = device_info(device);
	struct dxs_device *refused;

	expect_working(device, DXS_BACKEND_MEMFD);
	ck_assert_uint_eq(info.drm_device, 0);
	ck_assert_str_eq(info.path, "");
	ck_assert_str_eq(info.driver, "");
	ck_assert_ptr_nonnull(strstr(info.reason, "gbm: there is no DRM node"));
	ck_assert_ptr_nonnull(strstr(info.reason, "/dev/udmabuf"));

	for (uint32_t backend = DXS_BACKEND_GBM; backend < DXS_BACKEND_MEMFD; backend++)
		assert_error(
			dxs_device_create(&SIZED(dxs_device_options, .backend = backend), &refused),
			DXS_ERROR_UNSUPPORTED, dxs_backend_name(backend));
	assert_error(
		dxs_device_create(&SIZED(dxs_device_options, .flags = DXS_DEVICE_REQUIRE_DMABUF),
				  &refused),
		DXS_ERROR_UNSUPPORTED, "DXS_DEVICE_REQUIRE_DMABUF");
}

/* Loading Mesa is slow in the VM, so these run only where the runner has it loaded. */
TEST_FULL(with_drm_the_choice_is_gbm, NEEDS_VM, on_gbm, 1)
{
	unsetenv("DXSHARE_BACKEND");
	unsetenv("DXSHARE_DEVICE");
	SCOPED(device) struct dxs_device *device = device_with(SIZED(dxs_device_options));

	expect_working(device, DXS_BACKEND_GBM);
	ck_assert_ptr_nonnull(strstr(device_info(device).reason, "the first that works"));
}

TEST_FULL(a_device_is_made_from_a_gbm_device, NEEDS_VGEM, on_gbm, 1)
{
	SCOPED(fd) int node = open_node(vgem_node());
	struct gbm_device *gbm = gbm_create_device(node);
	struct dxs_device *device;

	assert_ok(dxs_device_create_from_gbm(gbm, NULL, &device));
	expect_working(device, DXS_BACKEND_GBM);
	ck_assert_uint_eq(device_info(device).drm_device, stat_of(node).st_rdev);
	dxs_device_destroy(device);

	struct gbm_bo *bo = gbm_bo_create(gbm, 16, 16, GBM_FORMAT_ARGB8888, GBM_BO_USE_RENDERING);
	ck_assert_msg(bo, "the caller's GBM device no longer works");
	gbm_bo_destroy(bo);
	gbm_device_destroy(gbm);
}

TEST_FULL(udmabuf_needs_no_drm_node, NEEDS_NOTHING, on_udmabuf, 1)
{
	SCOPED(device) struct dxs_device *device = test_device(DXS_DEVICE_REQUIRE_DMABUF);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, 0);

	ck_assert_str_eq(device_info(device).path, "");
	ck_assert_uint_eq(resource_info(texture).drm_device, 0);
}

TEST_FULL(a_refusal_by_udmabuf_names_its_limit, NEEDS_NOTHING, on_udmabuf, 1)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	struct dxs_resource_desc desc = test_desc(0);
	struct dxs_resource *refused;

	desc.width = desc.height = 4100;
	assert_error(dxs_resource_create(device, &desc, NULL, &refused), DXS_ERROR_UNSUPPORTED,
		     "size_limit_mb");
}

TEST(a_device_is_made_from_a_path, NEEDS_VGEM)
{
	setenv("DXSHARE_DEVICE", "/dev/null", 1);
	SCOPED(device)
	struct dxs_device *device = device_with(SIZED(dxs_device_options, .path = vgem_node()));
	SCOPED(fd) int node = open_node(vgem_node());
	const struct dxs_device_info info = device_info(device);

	expect_working(device, test_backend());
	ck_assert_str_eq(info.path, vgem_node());
	ck_assert_str_eq(info.driver, "vgem");
	ck_assert_uint_eq(info.drm_device, stat_of(node).st_rdev);
	ck_assert_msg(drmSetMaster(node) == 0, "the device kept a compositor from being master");
}

TEST(a_device_is_made_from_a_descriptor, NEEDS_VGEM)
{
	SCOPED(fd) int node = open_node(vgem_node());
	SCOPED(device) struct dxs_device *device = NULL;

	assert_ok(dxs_device_create_from_fd(node, NULL, &device));
	ck_assert_uint_eq(device_info(device).drm_device, stat_of(node).st_rdev);
	drop_fd(&node);
	expect_working(device, test_backend());
}

TEST(dumb_buffers_need_a_primary_node, NEEDS_VGEM)
{
	SCOPED(fd) int node = open_node(vgem_node());
	char *render = drmGetRenderDeviceNameFromFd(node);
	struct dxs_device *refused;

	ck_assert_ptr_nonnull(render);
	assert_error(dxs_device_create(&SIZED(dxs_device_options, .backend = DXS_BACKEND_DUMB,
					      .path = render),
				       &refused),
		     DXS_ERROR_UNSUPPORTED, "CREATE_DUMB");
	free(render);

	unsetenv("DXSHARE_DEVICE");
	SCOPED(device)
	struct dxs_device *device =
		device_with(SIZED(dxs_device_options, .backend = DXS_BACKEND_DUMB));
	expect_working(device, DXS_BACKEND_DUMB);
	ck_assert_ptr_nonnull(strstr(device_info(device).path, "/card"));
}

TEST(a_memfd_device_cannot_insist_on_dmabufs, NEEDS_NOTHING)
{
	struct dxs_device *device;

	assert_error(dxs_device_create(&SIZED(dxs_device_options, .backend = DXS_BACKEND_MEMFD,
					      .flags = DXS_DEVICE_REQUIRE_DMABUF),
				       &device),
		     DXS_ERROR_UNSUPPORTED, "DXS_DEVICE_REQUIRE_DMABUF");
}

TEST(insisting_on_dmabufs_keeps_memfds_out, NEEDS_DMABUF)
{
	SCOPED(device) struct dxs_device *strict = test_device(DXS_DEVICE_REQUIRE_DMABUF);
	SCOPED(device)
	struct dxs_device *plain =
		device_with(SIZED(dxs_device_options, .backend = DXS_BACKEND_MEMFD));
	SCOPED(resource) struct dxs_resource *texture = resource_with(plain, test_desc(NT_MUTEX));
	SCOPED(handle) dxs_handle handle = test_share(texture, "memfd");
	SCOPED(planes) struct dxs_planes planes = planes_of(texture);
	struct dxs_resource *refused;

	expect_working(strict, test_backend());
	assert_error(dxs_resource_open(strict, handle, ANY, &refused), DXS_ERROR_UNSUPPORTED,
		     "is a memfd");
	assert_error(probe_name(strict, "memfd"), DXS_ERROR_UNSUPPORTED, "is a memfd");
	assert_error(dxs_resource_import(strict, &SIZED(dxs_resource_desc), &planes, &refused),
		     DXS_ERROR_UNSUPPORTED, "is a memfd");
}

TEST(a_device_of_another_back_end_opens_the_resource, NEEDS_DMABUF)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_PLAIN);
	unsetenv("DXSHARE_DEVICE");
	SCOPED(device)
	struct dxs_device *plain =
		device_with(SIZED(dxs_device_options, .backend = DXS_BACKEND_MEMFD));
	SCOPED(resource) struct dxs_resource *twin = open_twin(plain, texture, READ_WRITE);

	ck_assert_uint_eq(resource_info(twin).backend, test_backend());
	test_fill(texture, 1);
	test_expect(twin, 1);
	test_fill(twin, 2);
	test_expect(texture, 2);
}

TEST(objects_outlive_their_device_and_leave_nothing, NEEDS_NOTHING)
{
	const int descriptors = count_descriptors();
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	SCOPED(fence) struct dxs_fence *fence = make_fence(device, 1);

	drop_device(&device);
	SCOPED(handle) dxs_handle handle = test_share(texture, "late");
	assert_ok(dxs_mutex_acquire(texture, 0, 0));
	test_fill(texture, 1);
	test_expect(texture, 1);
	assert_ok(dxs_fence_signal(fence, 2));
	assert_ok(dxs_fence_wait(fence, 2, 0));

	drop_resource(&texture);
	drop_fence(&fence);
	drop_handle(&handle);
	expect_descriptors(descriptors);
}
