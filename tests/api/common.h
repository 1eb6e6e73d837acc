/* SPDX-License-Identifier: MIT */
/* Shorthand for the API suites. Each function fails the test if it cannot deliver. */
#pragma once

#include "tests/support/actor.h"
#include "tests/support/support.h"
#include "tests/support/task.h"

#include <pthread.h>
#include <stdatomic.h>
#include <sys/stat.h>
#include <unistd.h>

#define READ DXS_ACCESS_READ
#define WRITE DXS_ACCESS_WRITE
#define READ_WRITE DXS_ACCESS_READ_WRITE
#define ANY DXS_INTERFACE_RESOURCE

/* For waits that are expected to time out. */
#define MOMENT_MS 20

#define SIZED(type, ...) ((struct type){ .struct_size = sizeof(struct type), __VA_ARGS__ })

#define assert_invalid(call, words) assert_error(call, DXS_E_INVALIDARG, words)

/* Variables that release what they hold at the end of their block. Each must be initialised. */
#define SCOPED(kind) __attribute__((cleanup(drop_##kind), unused))
void drop_device(struct dxs_device **device);
void drop_resource(struct dxs_resource **resource);
void drop_fence(struct dxs_fence **fence);
void drop_queue(struct dxs_queue **queue);
void drop_handle(dxs_handle *handle);
void drop_fd(int *fd);
void drop_planes(struct dxs_planes *planes);

/* Unlike test_device(), with just these options. */
struct dxs_device *device_with(struct dxs_device_options options);
struct dxs_resource *resource_with(struct dxs_device *device, struct dxs_resource_desc desc);
struct dxs_resource *texture_with(struct dxs_device *device, uint32_t format, uint32_t width,
				  uint32_t height);
struct dxs_resource *open_handle(struct dxs_device *device, dxs_handle handle);
/* A second object for a resource that has no handle yet. */
struct dxs_resource *open_twin(struct dxs_device *device, struct dxs_resource *resource,
			       uint32_t access);
struct dxs_resource *import_planes(struct dxs_device *device, const struct dxs_planes *planes);
struct dxs_fence *make_fence(struct dxs_device *device, uint64_t value);
dxs_handle share_fence(struct dxs_fence *fence, const char *name);
struct dxs_queue *make_queue(void);

struct dxs_device_info device_info(struct dxs_device *device);
struct dxs_resource_info resource_info(struct dxs_resource *resource);
struct dxs_subresource_layout layout_of(struct dxs_resource *resource, uint32_t subresource);
struct dxs_planes planes_of(struct dxs_resource *resource);
struct dxs_mapping map_of(struct dxs_resource *resource, uint32_t subresource, uint32_t access);

/* What an open by name gives, without keeping the resource: DXS_FALSE if it would succeed. */
dxs_result probe_name(struct dxs_device *device, const char *name);

/* At least size bytes of the back end under test. */
int make_memory(struct dxs_device *device, uint32_t size);
int open_node(const char *path);
struct stat stat_of(int fd);
void assert_cloexec(int fd);

/* Lets the queue do all that it can, which must give no event. */
void expect_no_event(struct dxs_queue *queue);

/* A call that blocks, on a thread of its own. */
struct waiter {
	dxs_result (*call)(void *object, uint64_t value);
	void *object;
	uint64_t value;
	pthread_t thread;
	_Atomic pid_t task;
	atomic_bool done;
	dxs_result result;
};

/* These return once the thread is asleep in the call. The last two have no timeout. */
void start_waiter(struct waiter *waiter);
void start_acquire(struct waiter *waiter, struct dxs_resource *resource, uint64_t key);
void start_fence_wait(struct waiter *waiter, struct dxs_fence *fence, uint64_t value);
dxs_result finish_wait(struct waiter *waiter);

/* For TEST_FULL. */
const char *on_gbm(void);
const char *on_virgl(void);
const char *without_drm(void);
