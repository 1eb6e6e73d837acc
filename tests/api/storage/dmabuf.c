/* SPDX-License-Identifier: MIT */
#include "tests/api/common.h"

#include <drm_fourcc.h>
#include <fcntl.h>
#include <gbm.h>
#include <linux/magic.h>
#include <sys/mman.h>
#include <sys/vfs.h>
#include <xf86drm.h>

static struct dxs_planes small_image(int fd)
{
	return SIZED(dxs_planes, .width = 16, .height = 16, .fourcc = DRM_FORMAT_ARGB8888,
		     .modifier = DRM_FORMAT_MOD_LINEAR, .count = 1, .fd = { fd }, .stride = { 64 });
}

static dxs_result try_import(struct dxs_device *device, struct dxs_resource_desc desc,
			     const struct dxs_planes *planes)
{
	SCOPED(resource) struct dxs_resource *resource = NULL;

	return dxs_resource_import(device, &desc, planes, &resource);
}

TEST(an_export_is_the_textures_own_memory, NEEDS_DIRECT_MAP)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, 0);
	SCOPED(planes) struct dxs_planes planes = planes_of(texture);
	const size_t size = stat_of(planes.fd[0]).st_size,
		     at = planes.offset[0] + 47 * planes.stride[0];
	struct statfs fs;

	ck_assert_uint_eq(planes.width, 64);
	ck_assert_uint_eq(planes.height, 48);
	ck_assert_uint_eq(planes.count, 1);
	ck_assert_uint_eq(planes.modifier, resource_info(texture).modifier);
	ck_assert(resource_info(texture).is_linear);
	assert_cloexec(planes.fd[0]);
	ck_assert_int_eq(fstatfs(planes.fd[0], &fs), 0);
	ck_assert_uint_eq(fs.f_type,
			  test_backend() == DXS_BACKEND_MEMFD ? TMPFS_MAGIC : DMA_BUF_MAGIC);
	ck_assert_int_lt(ftruncate(planes.fd[0], 0), 0);

	uint8_t *bytes = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, planes.fd[0], 0);
	ck_assert_ptr_ne(bytes, MAP_FAILED);
	bytes[at] = 7;
	const struct dxs_mapping map = map_of(texture, 0, READ_WRITE);
	uint8_t *row = (uint8_t *)map.data + 47 * map.row_pitch;
	ck_assert_uint_eq(row[0], 7);
	row[1] = 8;
	drop_resource(&texture);
	ck_assert_uint_eq(bytes[at + 1], 8);
	munmap(bytes, size);
}

TEST(sharing_copies_nothing, NEEDS_NOTHING)
{
	actors_start(B);
	act(B, CREATE, NT_MUTEX);
	act(B, SHARE, .name = "frame");
	act(B, GIVE_HANDLE);
	act(A, OPEN);
	SCOPED(resource) struct dxs_resource *by_name = test_open(self.device, "frame");
	SCOPED(planes) struct dxs_planes first = planes_of(self.resource);
	SCOPED(planes) struct dxs_planes second = planes_of(by_name);

	ck_assert_uint_eq(stat_of(first.fd[0]).st_ino, stat_of(second.fd[0]).st_ino);
	act(B, FILL, 1);
	test_expect(by_name, 1);
}

TEST(closing_planes_is_safe_twice_and_after_a_failure, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource)
	struct dxs_resource *texture = texture_with(device, DXS_FORMAT_NV12, 16, 16);
	SCOPED(fd) int bystander = open_node("/dev/null");
	const int descriptors = count_descriptors();
	struct dxs_planes planes = planes_of(texture);

	ck_assert_int_eq(count_descriptors(), descriptors + 2);
	dxs_planes_close(&planes);
	ck_assert_uint_eq(planes.count, 0);
	dxs_planes_close(&planes);

	planes = small_image(bystander);
	assert_invalid(dxs_resource_export(texture, 0, &planes), "access mask");
	dxs_planes_close(&planes);
	ck_assert_int_eq(count_descriptors(), descriptors);
}

TEST(an_import_wraps_the_memory_and_can_be_shared, NEEDS_NOTHING)
{
	actors_start(B);
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *original = test_texture(device, 0);
	SCOPED(planes) struct dxs_planes planes = planes_of(original);
	SCOPED(resource) struct dxs_resource *wrapper = import_planes(device, &planes);
	SCOPED(handle) dxs_handle handle = test_share(wrapper, "imported");

	ck_assert_int_eq(fcntl(planes.fd[0], F_GETFD), FD_CLOEXEC);
	dxs_planes_close(&planes);
	ck_assert_uint_eq(resource_info(wrapper).backend, DXS_BACKEND_IMPORTED);
	test_fill(original, 1);
	act(B, OPEN_NAME, .name = "imported", .as = DXS_INTERFACE_KEYED_MUTEX);
	act(B, EXPECT, 1);
	act(B, FILL, 2);
	test_expect(original, 2);
}

TEST(an_import_keeps_its_offset_and_stride, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(fd) int memory = make_memory(device, 8192);
	struct dxs_planes planes = small_image(memory);

	planes.offset[0] = 4100;
	planes.stride[0] = 68;
	SCOPED(resource) struct dxs_resource *texture = import_planes(device, &planes);
	const struct dxs_mapping map = map_of(texture, 0, WRITE);
	((uint8_t *)map.data)[15 * map.row_pitch] = 7;
	assert_ok(dxs_resource_unmap(texture, 0));

	uint8_t *bytes = mmap(NULL, 8192, PROT_READ, MAP_SHARED, memory, 0);
	ck_assert_ptr_ne(bytes, MAP_FAILED);
	ck_assert_uint_eq(bytes[4100 + 15 * 68], 7);
	munmap(bytes, 8192);
}

TEST(bad_planes_are_refused, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(fd) int memory = make_memory(device, 4096);
	SCOPED(fd) int unsealed = memfd_create("unsealed", MFD_CLOEXEC);
	SCOPED(fd) int null = open_node("/dev/null");
	const struct dxs_resource_desc desc = SIZED(dxs_resource_desc);
	const int descriptors = count_descriptors();
	struct dxs_planes planes;

#define REFUSED(member, value, words)                                                              \
	planes = small_image(memory);                                                              \
	planes.fd[1] = memory;                                                                     \
	planes.member = value;                                                                     \
	assert_invalid(try_import(device, desc, &planes), words)

	ck_assert_int_eq(ftruncate(unsealed, 4096), 0);
	REFUSED(count, 0, "0 planes");
	REFUSED(count, 2, "2 planes");
	REFUSED(count, 5, "5 planes");
	REFUSED(fourcc, DRM_FORMAT_YUV420, "YU12 (0x32315559) is not one");
	REFUSED(fourcc, DRM_FORMAT_NV12, "1 planes");
	REFUSED(width, 0, "size");
	REFUSED(stride[0], 63, "stride of 63");
	REFUSED(stride[0], 1U << 28, "too small");
	REFUSED(offset[0], UINT32_MAX, "outside its buffer");
	REFUSED(fd[0], -1, "Bad file descriptor");
	REFUSED(fd[0], null, "neither a dma-buf");
	REFUSED(fd[0], unsealed, "sealed");
	ck_assert_int_eq(count_descriptors(), descriptors);
}

TEST(a_description_must_agree_with_the_planes, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(fd) int memory = make_memory(device, 4096);
	const struct dxs_planes planes = small_image(memory);

	assert_ok(try_import(
		device,
		SIZED(dxs_resource_desc, .width = 16, .format = DXS_FORMAT_B8G8R8A8_UNORM_SRGB),
		&planes));
	assert_invalid(try_import(device, SIZED(dxs_resource_desc, .width = 8), &planes), "8x16");
	assert_invalid(try_import(device,
				  SIZED(dxs_resource_desc, .format = DXS_FORMAT_R8G8B8A8_UNORM),
				  &planes),
		       "R8G8B8A8_UNORM");
	assert_invalid(try_import(device, SIZED(dxs_resource_desc, .mip_levels = 2), &planes),
		       "one mip level");
}

TEST(a_memfd_is_no_gem_object, NEEDS_NOTHING)
{
	SCOPED(device)
	struct dxs_device *device =
		device_with(SIZED(dxs_device_options, .backend = DXS_BACKEND_MEMFD));
	SCOPED(resource) struct dxs_resource *texture = resource_with(device, test_desc(0));
	uint32_t handles[DXS_MAX_PLANES] = { 1, 1, 1, 1 };
	struct gbm_bo *bo;

	assert_error(dxs_resource_export_gem(texture, READ, -1, handles), DXS_ERROR_UNSUPPORTED,
		     "memfd");
	ck_assert_uint_eq(handles[0] | handles[3], 0);
	assert_error(dxs_resource_export_gbm(texture, READ, NULL, 0, &bo), DXS_ERROR_UNSUPPORTED,
		     "memfd");
}

TEST(a_gem_handle_names_the_same_buffer, NEEDS_DMABUF | NEEDS_VGEM)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_PLAIN);
	SCOPED(resource) struct dxs_resource *reader = open_twin(device, texture, READ);
	SCOPED(planes) struct dxs_planes planes = planes_of(texture);
	SCOPED(fd) int node = open_node(vgem_node());
	SCOPED(fd) int null = open_node("/dev/null");
	SCOPED(fd) int again = -1;
	uint32_t handles[DXS_MAX_PLANES];

	assert_result(dxs_resource_export_gem(reader, WRITE, node, handles), DXS_E_ACCESSDENIED);
	assert_error(dxs_resource_export_gem(reader, READ, null, handles), DXS_ERROR_UNSUPPORTED,
		     "PRIME_FD_TO_HANDLE");
	assert_ok(dxs_resource_export_gem(reader, READ, node, handles));
	ck_assert_uint_eq(handles[1] | handles[2] | handles[3], 0);
	ck_assert_int_eq(drmPrimeHandleToFD(node, handles[0], DRM_CLOEXEC, &again), 0);
	ck_assert_uint_eq(stat_of(again).st_ino, stat_of(planes.fd[0]).st_ino);

	const uint32_t handle = handles[0];
	dxs_gem_handles_close(node, handles);
	ck_assert_uint_eq(handles[0], 0);
	ck_assert_int_lt(drmCloseBufferHandle(node, handle), 0);
}

static uint32_t *map_bo(struct gbm_bo *bo, void **cookie)
{
	uint32_t stride;

	*cookie = NULL;
	uint32_t *pixels = gbm_bo_map(bo, 0, 0, 1, 1, GBM_BO_TRANSFER_READ_WRITE, &stride, cookie);
	ck_assert_ptr_nonnull(pixels);
	return pixels;
}

TEST_FULL(a_texture_becomes_a_gbm_bo, NEEDS_VGEM, on_gbm, 1)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource)
	struct dxs_resource *texture = texture_with(device, DXS_FORMAT_B8G8R8A8_UNORM, 30, 20);
	SCOPED(resource)
	struct dxs_resource *integers = texture_with(device, DXS_FORMAT_R32_UINT, 30, 20);
	SCOPED(fd) int node = open_node(device_info(device).path);
	struct gbm_device *gbm = gbm_create_device(node);
	struct gbm_bo *bo;
	void *cookie;

	assert_invalid(dxs_resource_export_gbm(texture, READ, NULL, 0, &bo), "gbm is NULL");
	assert_error(dxs_resource_export_gbm(integers, READ, gbm, 0, &bo), DXS_ERROR_UNSUPPORTED,
		     "R32_UINT");
	assert_ok(dxs_resource_export_gbm(texture, READ_WRITE, gbm, GBM_BO_USE_RENDERING, &bo));
	ck_assert_uint_eq(gbm_bo_get_width(bo), 30);
	ck_assert_uint_eq(gbm_bo_get_height(bo), 20);
	ck_assert_uint_eq(gbm_bo_get_format(bo), GBM_FORMAT_ARGB8888);

	*map_bo(bo, &cookie) = 0x11223344;
	gbm_bo_unmap(bo, cookie);
	gbm_bo_destroy(bo);
	gbm_device_destroy(gbm);
	ck_assert_uint_eq(*(uint32_t *)map_of(texture, 0, READ).data, 0x11223344);
}

TEST_FULL(the_callers_gbm_bo_becomes_a_texture, NEEDS_VGEM, on_gbm, 1)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(fd) int node = open_node(vgem_node());
	struct gbm_device *gbm = gbm_create_device(node);
	struct gbm_bo *bo = gbm_bo_create(gbm, 16, 16, GBM_FORMAT_ARGB8888, GBM_BO_USE_RENDERING);
	void *cookie;

	ck_assert_ptr_nonnull(bo);
	SCOPED(planes) struct dxs_planes planes = small_image(gbm_bo_get_fd(bo));
	planes.stride[0] = gbm_bo_get_stride(bo);
	planes.modifier = gbm_bo_get_modifier(bo);
	planes.drm_device = stat_of(node).st_rdev;
	SCOPED(resource) struct dxs_resource *texture = import_planes(device, &planes);

	/* Mesa may have exported the buffer read-only, so this write has to go through the driver.
	 */
	*(uint32_t *)map_of(texture, 0, WRITE).data = 0x11223344;
	assert_ok(dxs_resource_unmap(texture, 0));
	ck_assert_uint_eq(*map_bo(bo, &cookie), 0x11223344);
	gbm_bo_unmap(bo, cookie);
	gbm_bo_destroy(bo);
	gbm_device_destroy(gbm);
}
