/* SPDX-License-Identifier: MIT */
#include "tests/api/common.h"

#include <fcntl.h>
#include <poll.h>

void drop_device(struct dxs_device **device)
{
	dxs_device_destroy(*device);
	*device = NULL;
}

void drop_resource(struct dxs_resource **resource)
{
	dxs_resource_destroy(*resource);
	*resource = NULL;
}

void drop_fence(struct dxs_fence **fence)
{
	dxs_fence_destroy(*fence);
	*fence = NULL;
}

void drop_queue(struct dxs_queue **queue)
{
	dxs_queue_destroy(*queue);
	*queue = NULL;
}

void drop_handle(dxs_handle *handle)
{
	if (*handle)
		assert_ok(dxs_handle_close(*handle));
	*handle = 0;
}

void drop_fd(int *fd)
{
	/* Failure would mean that the library had closed what it was only lent. */
	if (*fd >= 0)
		ck_assert_int_eq(close(*fd), 0);
	*fd = -1;
}

void drop_planes(struct dxs_planes *planes)
{
	dxs_planes_close(planes);
}

struct dxs_device *device_with(struct dxs_device_options options)
{
	struct dxs_device *device;

	options.struct_size = sizeof(options);
	assert_ok(dxs_device_create(&options, &device));
	return device;
}

struct dxs_resource *resource_with(struct dxs_device *device, struct dxs_resource_desc desc)
{
	struct dxs_resource *resource;

	assert_ok(dxs_resource_create(device, &desc, NULL, &resource));
	return resource;
}

struct dxs_resource *texture_with(struct dxs_device *device, uint32_t format, uint32_t width,
				  uint32_t height)
{
	struct dxs_resource_desc desc = test_desc(NT_PLAIN);

	desc.format = format;
	desc.width = width;
	desc.height = height;
	return resource_with(device, desc);
}

struct dxs_resource *open_handle(struct dxs_device *device, dxs_handle handle)
{
	struct dxs_resource *resource;

	assert_ok(dxs_resource_open(device, handle, ANY, &resource));
	return resource;
}

struct dxs_resource *open_twin(struct dxs_device *device, struct dxs_resource *resource,
			       uint32_t access)
{
	SCOPED(handle) dxs_handle made = 0;
	SCOPED(handle) dxs_handle arrived = 0;
	SCOPED(fd) int fd = -1;

	/* By way of a descriptor, so that the two share no more than two processes would. */
	assert_ok(dxs_resource_create_shared_handle(resource, NULL, access, NULL, &made));
	assert_ok(dxs_handle_export_fd(made, &fd));
	assert_ok(dxs_handle_import_fd(fd, &arrived));
	return open_handle(device, arrived);
}

struct dxs_resource *import_planes(struct dxs_device *device, const struct dxs_planes *planes)
{
	struct dxs_resource *resource;

	assert_ok(dxs_resource_import(device, &SIZED(dxs_resource_desc, .misc_flags = NT_MUTEX),
				      planes, &resource));
	return resource;
}

struct dxs_fence *make_fence(struct dxs_device *device, uint64_t value)
{
	struct dxs_fence *fence;

	assert_ok(dxs_fence_create(device, value, DXS_FENCE_SHARED, &fence));
	return fence;
}

dxs_handle share_fence(struct dxs_fence *fence, const char *name)
{
	dxs_handle handle;

	assert_ok(dxs_fence_create_shared_handle(fence, NULL, DXS_GENERIC_ALL, name, &handle));
	return handle;
}

struct dxs_queue *make_queue(void)
{
	struct dxs_queue *queue;

	assert_ok(dxs_queue_create(&queue));
	return queue;
}

struct dxs_device_info device_info(struct dxs_device *device)
{
	struct dxs_device_info info = SIZED(dxs_device_info);

	assert_ok(dxs_device_get_info(device, &info));
	return info;
}

struct dxs_resource_info resource_info(struct dxs_resource *resource)
{
	struct dxs_resource_info info = SIZED(dxs_resource_info);

	assert_ok(dxs_resource_get_info(resource, &info));
	return info;
}

struct dxs_subresource_layout layout_of(struct dxs_resource *resource, uint32_t subresource)
{
	struct dxs_subresource_layout layout = SIZED(dxs_subresource_layout);

	assert_ok(dxs_resource_get_layout(resource, subresource, &layout));
	return layout;
}

struct dxs_planes planes_of(struct dxs_resource *resource)
{
	struct dxs_planes planes = SIZED(dxs_planes);

	assert_ok(dxs_resource_export(resource, resource_info(resource).access, &planes));
	return planes;
}

struct dxs_mapping map_of(struct dxs_resource *resource, uint32_t subresource, uint32_t access)
{
	struct dxs_mapping mapping = SIZED(dxs_mapping);

	assert_ok(dxs_resource_map(resource, subresource, access, PATIENCE_MS, &mapping));
	return mapping;
}

dxs_result probe_name(struct dxs_device *device, const char *name)
{
	return dxs_resource_open_by_name(device, name, READ, ANY, NULL, NULL);
}

int make_memory(struct dxs_device *device, uint32_t size)
{
	SCOPED(resource)
	struct dxs_resource *buffer = resource_with(
		device, SIZED(dxs_resource_desc, .dimension = DXS_DIMENSION_BUFFER, .width = size));

	return planes_of(buffer).fd[0];
}

int open_node(const char *path)
{
	ck_assert_ptr_nonnull(path);
	const int fd = open(path, O_RDWR | O_CLOEXEC);
	ck_assert_msg(fd >= 0, "cannot open %s", path);
	return fd;
}

struct stat stat_of(int fd)
{
	struct stat st;

	ck_assert_int_eq(fstat(fd, &st), 0);
	return st;
}

void assert_cloexec(int fd)
{
	ck_assert_int_eq(fcntl(fd, F_GETFD), FD_CLOEXEC);
}

void expect_no_event(struct dxs_queue *queue)
{
	struct pollfd ready = { .fd = dxs_queue_get_fd(queue), .events = POLLIN };

	do
		assert_result(dxs_queue_next(queue, &SIZED(dxs_event)), DXS_FALSE);
	while (poll(&ready, 1, MOMENT_MS) == 1);
}

static void *run_waiter(void *data)
{
	struct waiter *waiter = data;

	waiter->task = gettid();
	waiter->result = waiter->call(waiter->object, waiter->value);
	waiter->done = true;
	return NULL;
}

void start_waiter(struct waiter *waiter)
{
	ck_assert_int_eq(pthread_create(&waiter->thread, NULL, run_waiter, waiter), 0);
	while (!waiter->task)
		usleep(1000);
	task_await_sleep(waiter->task);
}

static dxs_result acquire(void *resource, uint64_t key)
{
	return dxs_mutex_acquire(resource, key, DXS_INFINITE);
}

static dxs_result wait_for_fence(void *fence, uint64_t value)
{
	return dxs_fence_wait(fence, value, DXS_INFINITE);
}

void start_acquire(struct waiter *waiter, struct dxs_resource *resource, uint64_t key)
{
	*waiter = (struct waiter){ .call = acquire, .object = resource, .value = key };
	start_waiter(waiter);
}

void start_fence_wait(struct waiter *waiter, struct dxs_fence *fence, uint64_t value)
{
	*waiter = (struct waiter){ .call = wait_for_fence, .object = fence, .value = value };
	start_waiter(waiter);
}

dxs_result finish_wait(struct waiter *waiter)
{
	ck_assert_int_eq(pthread_join(waiter->thread, NULL), 0);
	return waiter->result;
}

const char *on_gbm(void)
{
	return test_backend() == DXS_BACKEND_GBM ? NULL : "needs the GBM back end";
}

const char *on_virgl(void)
{
	return test_is_on_virgl() ? NULL : "needs virgl";
}

const char *without_drm(void)
{
	return access("/dev/dri", F_OK) && access("/dev/udmabuf", F_OK)
		       ? NULL
		       : "needs a machine without DRM";
}
