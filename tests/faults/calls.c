/* SPDX-License-Identifier: MIT */
#include "tests/faults/calls.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <unistd.h>

/*
 * Processes get killed in these calls. So none uses an assertion that writes to Check's pipe when
 * it holds: half a message there would garble the test's verdict.
 */

void expect_punctual(uint64_t start, uint32_t timeout_ms)
{
	const unsigned long long took = now_ms() - start;

	if (took >= (timeout_ms == PATIENCE_MS ? timeout_ms : timeout_ms + SLACK_MS))
		ck_abort_msg("a call with a timeout of %u ms took %llu ms", timeout_ms, took);
}

/* Destroys the queue. requested is what making its one request gave. */
static dxs_result run_queue(struct dxs_queue *queue, dxs_result requested)
{
	struct pollfd ready = { .fd = dxs_queue_get_fd(queue), .events = POLLIN };
	struct dxs_event event = { .struct_size = sizeof(event) };
	dxs_result result = requested == DXS_OK ? DXS_FALSE : requested;

	while (result == DXS_FALSE) {
		if (TEMP_FAILURE_RETRY(poll(&ready, 1, 2 * PATIENCE_MS)) != 1)
			ck_abort_msg("the queue stayed quiet");
		result = dxs_queue_next(queue, &event);
	}
	if (result == DXS_OK && event.type == DXS_EVENT_OPEN)
		dxs_resource_destroy(event.resource);
	dxs_queue_destroy(queue);
	return result == DXS_OK ? event.result : result;
}

dxs_result acquire_as(enum form form, struct dxs_resource *resource, uint64_t key,
		      uint32_t timeout_ms)
{
	const uint64_t start = now_ms();
	struct dxs_queue *queue;
	dxs_result result;

	if (form == BLOCKING)
		result = dxs_mutex_acquire(resource, key, timeout_ms);
	else if ((result = dxs_queue_create(&queue)) == DXS_OK)
		result = run_queue(
			queue, dxs_queue_acquire(queue, resource, key, 0, timeout_ms, NULL, NULL));
	expect_punctual(start, timeout_ms);
	return result;
}

dxs_result wait_as(enum form form, struct dxs_fence *fence, uint64_t value, uint32_t timeout_ms)
{
	const uint64_t start = now_ms();
	struct dxs_queue *queue;
	dxs_result result;

	if (form == BLOCKING)
		result = dxs_fence_wait(fence, value, timeout_ms);
	else if ((result = dxs_queue_create(&queue)) == DXS_OK)
		result = run_queue(
			queue, dxs_queue_wait_fence(queue, fence, value, timeout_ms, NULL, NULL));
	expect_punctual(start, timeout_ms);
	return result;
}

dxs_result open_as(enum form form, struct dxs_device *device, const char *name, uint32_t timeout_ms)
{
	const struct dxs_open_options options = { sizeof(options), .timeout_ms = timeout_ms };
	const uint64_t start = now_ms();
	struct dxs_resource *resource = NULL;
	struct dxs_queue *queue;
	dxs_result result;

	if (form == BLOCKING)
		result = dxs_resource_open_by_name(device, name, DXS_ACCESS_READ_WRITE,
						   DXS_INTERFACE_RESOURCE, &options, &resource);
	else if ((result = dxs_queue_create(&queue)) == DXS_OK)
		result = run_queue(queue, dxs_queue_open_resource(
						  queue, device, name, DXS_ACCESS_READ_WRITE,
						  DXS_INTERFACE_RESOURCE, &options, NULL, NULL));
	dxs_resource_destroy(resource);
	expect_punctual(start, timeout_ms);
	return result;
}

static const struct dxs_security_attributes everyone = {
	.struct_size = sizeof(everyone),
	.grant_count = 1,
	.grants = &(const struct dxs_grant){ DXS_TRUSTEE_EVERYONE, 0, DXS_ACCESS_READ_WRITE },
};

dxs_result try_publish(struct dxs_device *device, const char *name, dxs_handle *handle)
{
	const struct dxs_resource_desc desc = test_desc(NT_MUTEX);
	struct dxs_resource *resource;
	dxs_result result = dxs_resource_create(device, &desc, NULL, &resource);

	*handle = 0;
	if (result == DXS_OK)
		result = dxs_resource_create_shared_handle(resource, &everyone,
							   DXS_ACCESS_READ_WRITE, name, handle);
	dxs_resource_destroy(resource);
	return result;
}

struct dxs_fence *published_fence(struct dxs_device *device, const char *name)
{
	struct dxs_fence *fence;
	dxs_handle handle;

	assert_ok(dxs_fence_create(device, 0, DXS_FENCE_SHARED, &fence));
	assert_ok(dxs_fence_create_shared_handle(fence, NULL, DXS_GENERIC_ALL, name, &handle));
	return fence;
}

struct dxs_fence *opened_fence(struct dxs_device *device, const char *name)
{
	struct dxs_fence *fence;

	assert_ok(dxs_fence_open_by_name(device, name, DXS_GENERIC_ALL, NULL, &fence));
	return fence;
}

dxs_result try_device(uint32_t timeout_ms, struct dxs_device **device)
{
	const struct dxs_device_options options = {
		.struct_size = sizeof(options),
		.backend = test_backend(),
		.timeout_ms = timeout_ms,
		.runtime_dir = test_runtime_dir(),
	};

	return dxs_device_create(&options, device);
}

static void count_name(void *data, const struct dxs_name_info *info)
{
	(void)info;
	++*(unsigned *)data;
}

unsigned count_live_names(struct dxs_device *device)
{
	unsigned count = 0;

	assert_ok(dxs_name_enumerate(device, DXS_SCOPE_ALL, count_name, &count));
	return count;
}

static void open_name(int socket, const void *name)
{
	(void)socket;
	assert_ok(open_as(BLOCKING, test_device(0), name, PATIENCE_MS));
}

void expect_served(const char *name)
{
	peer_join(peer_start(open_name, name));
}

const char *built_file(const char *path)
{
	static char whole[2 * PATH_MAX];
	const ssize_t length = readlink("/proc/self/exe", whole, PATH_MAX);
	char *slash = length > 0 ? memrchr(whole, '/', length) : NULL;

	if (!slash)
		ck_abort_msg("this program cannot find itself");
	snprintf(slash + 1, PATH_MAX, "%s", path);
	return whole;
}
