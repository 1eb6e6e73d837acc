/* SPDX-License-Identifier: MIT */
/* Which GPU a device takes, and when. The VM has two: vgem and virtio-gpu, in that order. */
#include "tests/api/common.h"

#include <fcntl.h>
#include <gbm.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mount.h>
#include <xf86drm.h>

#define VGEM_RENDER "/dev/dri/renderD128"
#define VIRTIO_RENDER "/dev/dri/renderD129"
#define VIRTIO_PRIMARY "/dev/dri/card1"

static struct dxs_device *automatic_device(uint32_t flags)
{
	unsetenv("DXSHARE_BACKEND");
	unsetenv("DXSHARE_DEVICE");
	return device_with(SIZED(dxs_device_options, .flags = flags));
}

static struct dxs_device_info peek(struct dxs_device *device)
{
	struct dxs_device_info info = SIZED(dxs_device_info);

	assert_ok(dxs_device_peek_info(device, &info));
	return info;
}

/* The DRM files that this process has open. */
static int count_drm_files(bool (*matches)(int fd))
{
	int count = 0;

	for (int fd = 0; fd < 256; fd++)
		count += drmGetNodeTypeFromFd(fd) >= 0 && (!matches || matches(fd));
	return count;
}

TEST(a_device_that_insists_has_chosen_already, NEEDS_NOTHING)
{
	SCOPED(device)
	struct dxs_device *device =
		device_with(SIZED(dxs_device_options, .backend = test_backend()));
	const struct dxs_device_info peeked = peek(device), got = device_info(device);

	ck_assert_uint_eq(peeked.backend, test_backend());
	ck_assert_mem_eq(&peeked, &got, sizeof(got));
	assert_invalid(dxs_device_peek_info(NULL, &SIZED(dxs_device_info)), "device is NULL");
	assert_invalid(dxs_device_peek_info(device, NULL), "NULL");
}

TEST(an_opener_opens_no_gpu, NEEDS_VM | NEEDS_DIRECT_MAP)
{
	actors_start(B);
	act(B, CREATE, NT_MUTEX);
	act(B, FILL, 1);
	act(B, SHARE, .name = "frame");

	const int files = count_drm_files(NULL);
	SCOPED(device) struct dxs_device *device = automatic_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_open(device, "frame");
	struct dxs_resource_desc staging = test_desc(0);

	assert_result(dxs_mutex_acquire(texture, 1, MOMENT_MS), DXS_WAIT_TIMEOUT);
	test_expect(texture, 1);
	staging.usage = DXS_USAGE_STAGING;
	staging.bind_flags = 0;
	dxs_resource_destroy(resource_with(device, staging));
	ck_assert_uint_eq(peek(device).backend, DXS_BACKEND_AUTO);
	ck_assert_int_eq(count_drm_files(NULL), files);
}

TEST_FULL(the_first_allocation_makes_the_choice, NEEDS_VM, on_gbm, 1)
{
	SCOPED(device) struct dxs_device *device = automatic_device(0);
	const struct dxs_device_info before = peek(device);
	SCOPED(resource) struct dxs_resource *texture = resource_with(device, test_desc(0));

	ck_assert_uint_eq(before.backend, DXS_BACKEND_AUTO);
	ck_assert_str_eq(before.path, VGEM_RENDER);
	ck_assert_uint_eq(peek(device).backend, DXS_BACKEND_GBM);
	ck_assert_uint_eq(peek(device).drm_device, resource_info(texture).drm_device);
}

static void expect_first(const char *dri_prime, const char *path)
{
	setenv("DRI_PRIME", dri_prime, 1);
	SCOPED(device) struct dxs_device *device = automatic_device(0);

	ck_assert_msg(!strcmp(peek(device).path, path), "DRI_PRIME=%s chose %s", dri_prime,
		      peek(device).path);
}

TEST(dri_prime_selects_the_gpu, NEEDS_VM)
{
	SCOPED(fd) int node = open_node(VIRTIO_RENDER);
	char ids[16], tag[32];
	drmDevice *gpu;

	ck_assert_int_eq(drmGetDevice2(node, 0, &gpu), 0);
	snprintf(ids, sizeof(ids), "%x:%x!", gpu->deviceinfo.pci->vendor_id,
		 gpu->deviceinfo.pci->device_id);
	snprintf(tag, sizeof(tag), "pci-0000_00_%02x_0", gpu->businfo.pci->dev);
	drmFreeDevice(&gpu);

	const char *const selecting[] = { "1", "7", ids, tag };
	const char *const ignored[] = {
		"", "0", "-1", "10de:ffff", "pci-0000_7f_00_0", "nonsense"
	};
	for (size_t i = 0; i < ARRAY_SIZE(selecting); i++)
		expect_first(selecting[i], VIRTIO_RENDER);
	for (size_t i = 0; i < ARRAY_SIZE(ignored); i++)
		expect_first(ignored[i], VGEM_RENDER);
}

/* Neither of the VM's GPUs is a VGA device, so this process gets a sysfs in which one is. */
TEST(the_boot_gpu_comes_first, NEEDS_VM | NEEDS_ROOT)
{
	ck_assert_int_eq(unshare(CLONE_NEWNS), 0);
	ck_assert_int_eq(mount(NULL, "/", NULL, MS_REC | MS_PRIVATE, NULL), 0);
	ck_assert_int_eq(mount("none", "/sys/dev/char/226:129", "tmpfs", 0, NULL), 0);
	ck_assert_int_eq(mkdir("/sys/dev/char/226:129/device", 0755), 0);

	SCOPED(fd) int flag = creat("/sys/dev/char/226:129/device/boot_vga", 0644);
	ck_assert_int_eq(pwrite(flag, "0\n", 2, 0), 2);
	expect_first("", VGEM_RENDER);
	ck_assert_int_eq(pwrite(flag, "1\n", 2, 0), 2);
	expect_first("", VIRTIO_RENDER);
}

static bool is_unauthenticated(int fd)
{
	struct drm_client client = { .idx = 0 };

	return drmIoctl(fd, DRM_IOCTL_GET_CLIENT, &client) == 0 && !client.auth;
}

/* amdgpu would refuse every request on an unauthenticated file. */
TEST_FULL(a_compositors_descriptor_leads_to_a_usable_file, NEEDS_VM | NEEDS_ROOT, on_gbm, 1)
{
	become_user(USER_A, 0);
	SCOPED(fd) int master = open_node(VIRTIO_PRIMARY);
	SCOPED(device) struct dxs_device *device = NULL;

	ck_assert(drmIsMaster(master));
	assert_ok(dxs_device_create_from_fd(master, NULL, &device));
	/* Without virgl the render node can allocate nothing. */
	ck_assert_str_eq(device_info(device).path, on_virgl() ? VIRTIO_PRIMARY : VIRTIO_RENDER);
	ck_assert_int_eq(count_drm_files(is_unauthenticated), 0);

	SCOPED(resource) struct dxs_resource *texture = test_texture(device, 0);
	test_fill(texture, 1);
	test_expect(texture, 1);
}

TEST_FULL(a_map_leaves_the_gem_handle_on_the_callers_gbm_device, NEEDS_VM, on_gbm, 1)
{
	SCOPED(fd) int node = open_node(VIRTIO_PRIMARY);
	SCOPED(fd) int dmabuf = -1;
	struct gbm_device *gbm = gbm_create_device(node);
	struct dxs_device *device;
	uint32_t handles[DXS_MAX_PLANES];

	assert_ok(dxs_device_create_from_gbm(gbm, NULL, &device));
	struct dxs_resource *texture = test_texture(device, 0);
	assert_ok(dxs_resource_export_gem(texture, READ, node, handles));
	test_fill(texture, 1);
	test_expect(texture, 1);
	dxs_resource_destroy(texture);
	dxs_device_destroy(device);
	ck_assert_int_eq(drmPrimeHandleToFD(node, handles[0], DRM_CLOEXEC, &dmabuf), 0);
	dxs_gem_handles_close(node, handles);
	gbm_device_destroy(gbm);
}
