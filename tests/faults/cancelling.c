/* SPDX-License-Identifier: MIT */
/*
 * Calls that create or open a name, or pass a handle, are cancellation points on entry and while
 * they sleep. Every other call runs to its end with a cancellation pending.
 */
#include "tests/faults/calls.h"
#include "tests/faults/census.h"
#include "tests/support/task.h"

#include <pthread.h>
#include <stdatomic.h>
#include <sys/socket.h>
#include <unistd.h>

#define READ_WRITE DXS_ACCESS_READ_WRITE
#define ANY DXS_INTERFACE_RESOURCE

static const char *last_call;
static const char *wrong_call;
static int pair[2], exported = -1;

/* Check's assertions write to a pipe, which is a cancellation point. */
#define DO(call) (last_call = #call, (void)(call))
#define GIVES(call, expected)                                                                      \
	(last_call = #call,                                                                        \
	 (call) != (expected) && !wrong_call ? (void)(wrong_call = #call) : (void)0)
#define WORKS(call) GIVES(call, DXS_OK)
/* For a cancellation point, which must heed that its caller has disabled cancellation. */
#define SHIELDED(check)                                                                            \
	(pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL), check,                              \
	 (void)pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, NULL))

static void cancellation_point(void *data, const struct dxs_name_info *info)
{
	(void)data, (void)info;
	pthread_testcancel();
}

static void log_with_cancellation_point(void *data, enum dxs_fault fault, dxs_result result,
					const char *message)
{
	(void)data, (void)fault, (void)result, (void)message;
	pthread_testcancel();
}

static dxs_result next_result(struct dxs_queue *queue, struct dxs_event *event)
{
	*event = (struct dxs_event){ .struct_size = sizeof(*event) };
	while (dxs_queue_next(queue, event) == DXS_FALSE)
		sched_yield();
	return event->result;
}

static void use_storage(struct dxs_device *device)
{
	static const char pixels[64 * 48 * 4];
	const struct dxs_subresource_data data = { pixels, 64 * 4, 0 };
	const struct dxs_resource_desc desc = test_desc(DXS_MISC_SHARED);
	struct dxs_planes planes = { .struct_size = sizeof(planes) };
	struct dxs_mapping mapping = { .struct_size = sizeof(mapping) };
	struct dxs_resource *resource, *other;
	dxs_handle legacy;

	WORKS(dxs_resource_create(device, &desc, &data, &resource));
	WORKS(dxs_resource_map(resource, 0, READ_WRITE, PATIENCE_MS, &mapping));
	WORKS(dxs_resource_unmap(resource, 0));
	WORKS(dxs_resource_update(resource, 0, NULL, &data));
	WORKS(dxs_device_flush(device));
	WORKS(dxs_resource_export(resource, READ_WRITE, &planes));
	WORKS(dxs_resource_import(device, &desc, &planes, &other));
	DO(dxs_planes_close(&planes));
	DO(dxs_resource_destroy(other));
	WORKS(dxs_resource_get_legacy_handle(resource, &legacy));
	SHIELDED(WORKS(dxs_resource_open_legacy(device, legacy, ANY, &other)));
	DO(dxs_resource_destroy(other));
	DO(dxs_resource_destroy(resource));
}

static void use_handles(struct dxs_device *device)
{
	struct dxs_resource *resource;
	dxs_handle handle, other;

	SHIELDED(WORKS(try_publish(device, "frame", &handle)));
	WORKS(dxs_handle_duplicate(handle, READ_WRITE, DXS_DUPLICATE_INHERIT, &other));
	WORKS(dxs_handle_close(other));
	SHIELDED(GIVES(dxs_handle_receive(pair[1], 1, &other), DXS_ERROR_WAIT_TIMEOUT));
	SHIELDED(WORKS(dxs_handle_send(pair[0], handle, PATIENCE_MS)));
	SHIELDED(WORKS(dxs_handle_receive(pair[1], PATIENCE_MS, &other)));
	WORKS(dxs_handle_close(other));
	WORKS(dxs_handle_close(handle));

	SHIELDED(WORKS(try_publish(device, NULL, &handle)));
	WORKS(dxs_handle_export_fd(handle, &exported));
	WORKS(dxs_handle_import_fd(exported, &other));
	WORKS(dxs_resource_open(device, other, ANY, &resource));
	DO(dxs_resource_destroy(resource));
	WORKS(dxs_handle_close(other));
	WORKS(dxs_handle_close(handle));
}

static void use_names(struct dxs_device *device)
{
	const struct dxs_open_options wait = { sizeof(wait), DXS_OPEN_WAIT, .timeout_ms = 5 };
	const struct dxs_boundary boundary = { sizeof(boundary), .name = "boundary" };
	struct dxs_namespace *created, *opened;
	struct dxs_resource *resource;
	char name[DXS_NAME_SIZE];
	struct dxs_queue *queue;
	struct dxs_event event;
	dxs_request request;
	dxs_handle handle;

	WORKS(dxs_name_generate("frame", name));
	SHIELDED(GIVES(dxs_resource_open_by_name(device, name, READ_WRITE, ANY, &wait, NULL),
		       DXS_ERROR_NOT_FOUND));
	SHIELDED(WORKS(try_publish(device, name, &handle)));
	WORKS(dxs_name_enumerate(device, DXS_SCOPE_ALL, cancellation_point, NULL));
	SHIELDED(WORKS(dxs_resource_open_by_name(device, name, READ_WRITE, ANY, NULL, &resource)));
	WORKS(dxs_resource_check_name(resource));

	WORKS(dxs_queue_create(&queue));
	WORKS(dxs_queue_watch_names(queue, device, DXS_SCOPE_ALL, NULL, &request));
	WORKS(next_result(queue, &event));
	WORKS(dxs_queue_cancel(queue, request));
	WORKS(dxs_queue_watch_resource_name(queue, resource, NULL, NULL));
	WORKS(dxs_queue_open_resource(queue, device, name, READ_WRITE, ANY, NULL, NULL, NULL));
	WORKS(next_result(queue, &event));
	DO(dxs_resource_destroy(event.resource));
	DO(dxs_queue_destroy(queue));
	DO(dxs_resource_destroy(resource));
	WORKS(dxs_handle_close(handle));

	SHIELDED(WORKS(dxs_namespace_create(device, NULL, &boundary, "alias", &created)));
	SHIELDED(WORKS(dxs_namespace_open(device, &boundary, "alias", &opened)));
	DO(dxs_namespace_close(opened));
	DO(dxs_namespace_close(created));
}

static void use_mutex(struct dxs_device *device)
{
	const struct dxs_resource_desc desc = test_desc(NT_MUTEX);
	struct dxs_event event = { .struct_size = sizeof(event) };
	struct dxs_resource *resource;
	struct dxs_queue *queue;
	int sync_file;

	WORKS(dxs_resource_create(device, &desc, NULL, &resource));
	WORKS(dxs_queue_create(&queue));
	GIVES(dxs_mutex_acquire(resource, 1, 5), DXS_WAIT_TIMEOUT);
	GIVES(dxs_mutex_acquire_fenced(resource, 1, 5, &sync_file), DXS_WAIT_TIMEOUT);
	WORKS(dxs_queue_acquire(queue, resource, 1, 0, PATIENCE_MS, NULL, NULL));
	GIVES(dxs_queue_next(queue, &event), DXS_FALSE);
	WORKS(dxs_mutex_acquire(resource, 0, 0));
	GIVES(dxs_mutex_get_state(resource, NULL), DXS_MUTEX_HELD);
	WORKS(dxs_mutex_release(resource, 1));
	WORKS(next_result(queue, &event));
	WORKS(dxs_mutex_release_fenced(resource, 0, -1));
	WORKS(dxs_mutex_acquire(resource, 0, 0));
	DO(dxs_resource_destroy(resource));
	DO(dxs_queue_destroy(queue));
}

static void use_fence(struct dxs_device *device)
{
	struct dxs_event event = { .struct_size = sizeof(event) };
	struct dxs_fence *fence, *opened;
	struct dxs_queue *queue;
	dxs_handle handle;

	WORKS(dxs_fence_create(device, 0, DXS_FENCE_SHARED, &fence));
	SHIELDED(WORKS(
		dxs_fence_create_shared_handle(fence, NULL, DXS_GENERIC_ALL, "fence", &handle)));
	WORKS(dxs_fence_open(device, handle, &opened));
	DO(dxs_fence_destroy(opened));
	SHIELDED(WORKS(dxs_fence_open_by_name(device, "fence", DXS_GENERIC_ALL, NULL, &opened)));
	GIVES(dxs_fence_wait(opened, 1, 5), DXS_WAIT_TIMEOUT);
	WORKS(dxs_queue_create(&queue));
	WORKS(dxs_queue_wait_fence(queue, opened, 1, PATIENCE_MS, NULL, NULL));
	GIVES(dxs_queue_next(queue, &event), DXS_FALSE);
	WORKS(dxs_fence_signal(fence, 1));
	WORKS(next_result(queue, &event));
	WORKS(dxs_fence_signal_after(fence, 2, -1));
	GIVES(dxs_fence_get_value(opened), 2);
	DO(dxs_queue_destroy(queue));
	DO(dxs_fence_destroy(opened));
	WORKS(dxs_handle_close(handle));
	DO(dxs_fence_destroy(fence));
}

static void use_swapchain(struct dxs_device *device)
{
	const struct dxs_frame_desc desc = { sizeof(desc), 64, 48,
					     .format = DXS_FORMAT_R8G8B8A8_UNORM };
	const struct dxs_frame *drawn, *shown;
	struct dxs_swapchain *chain;
	struct dxs_reader *reader;

	WORKS(dxs_swapchain_create(device, NULL, "chain", &chain));
	WORKS(dxs_reader_open(device, "chain", NULL, &reader));
	GIVES(dxs_swapchain_count_readers(chain), 1);
	GIVES(dxs_reader_acquire(reader, 5, &shown, NULL), DXS_WAIT_TIMEOUT);
	WORKS(dxs_swapchain_acquire(chain, &desc, &drawn, NULL));
	WORKS(dxs_swapchain_present(chain, drawn, NULL, -1));
	WORKS(dxs_reader_acquire(reader, PATIENCE_MS, &shown, NULL));
	DO(dxs_swapchain_destroy(chain));
	DO(dxs_reader_destroy(reader));
	DO(dxs_frame_release(shown, -1));
}

/* These reach a cancellation point only in the log handler. */
static void fail_with_a_log_handler(struct dxs_device *device)
{
	char name[DXS_NAME_SIZE];

	DO(dxs_set_log_handler(log_with_cancellation_point, NULL));
	GIVES(dxs_device_get_info(device, NULL), DXS_E_INVALIDARG);
	GIVES(dxs_name_from_utf16(NULL, name), DXS_E_INVALIDARG);
	DO(dxs_set_log_handler(NULL, NULL));
}

static void (*const uses[])(struct dxs_device *device) = {
	use_storage,
	use_handles,
	use_names,
	use_mutex,
	use_fence,
	use_swapchain,
	fail_with_a_log_handler,
};

static void *run_cancelled(void *row)
{
	struct dxs_device *device;

	pthread_cancel(pthread_self());
	WORKS(try_device(PATIENCE_MS, &device));
	uses[*(int *)row](device);
	DO(dxs_device_destroy(device));
	last_call = NULL;
	pthread_testcancel();
	return NULL;
}

TEST_EACH(with_a_cancellation_pending, NEEDS_NO_SANITIZER, uses)
{
	pthread_t thread;
	void *end;

	ck_assert_int_eq(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair), 0);
	const struct census before = census_take();

	ck_assert_int_eq(pthread_create(&thread, NULL, run_cancelled, &_i), 0);
	pthread_join(thread, &end);
	ck_assert_msg(!last_call, "the thread was cancelled in %s", last_call);
	ck_assert_msg(!wrong_call, "%s gave the wrong result", wrong_call);
	ck_assert_msg(end == PTHREAD_CANCELED, "the cancellation was lost");
	if (exported >= 0)
		close(exported);
	census_expect(before, "after the cancellation");
}

static struct dxs_device *shared_device;
static struct dxs_resource *unpublished;
static dxs_handle published;
static _Atomic pid_t sleeper;

static void publish(void)
{
	dxs_resource_create_shared_handle(unpublished, NULL, READ_WRITE, "new", &(dxs_handle){ 0 });
}

static void await_name(void)
{
	const struct dxs_open_options wait = { sizeof(wait), DXS_OPEN_WAIT,
					       .timeout_ms = DXS_INFINITE };

	dxs_resource_open_by_name(shared_device, "absent", READ_WRITE, ANY, &wait, NULL);
}

static void receive(void)
{
	dxs_handle_receive(pair[0], DXS_INFINITE, &(dxs_handle){ 0 });
}

static void send_to_full_socket(void)
{
	dxs_handle_send(pair[0], published, DXS_INFINITE);
}

static const struct point {
	void (*call)(void);
	bool on_entry;
} points[] = {
	{ publish, true },  { await_name, true },	    { await_name, false },
	{ receive, false }, { send_to_full_socket, false },
};

static void *run_to_point(void *data)
{
	const struct point *point = data;

	if (point->on_entry)
		pthread_cancel(pthread_self());
	sleeper = gettid();
	point->call();
	return NULL;
}

TEST_EACH(at_a_cancellation_point_nothing_is_left, NEEDS_NO_SANITIZER, points)
{
	pthread_t thread;
	void *end;

	ck_assert_int_eq(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair), 0);
	while (send(pair[0], pair, sizeof(pair), MSG_DONTWAIT) > 0)
		continue;
	const struct census before = census_take();

	shared_device = test_device(0);
	unpublished = test_texture(shared_device, NT_MUTEX);
	assert_ok(try_publish(shared_device, "frame", &published));
	ck_assert_int_eq(pthread_create(&thread, NULL, run_to_point, (void *)&points[_i]), 0);
	if (!points[_i].on_entry) {
		while (!sleeper)
			usleep(1000);
		task_await_sleep(sleeper);
		pthread_cancel(thread);
	}
	pthread_join(thread, &end);
	ck_assert_ptr_eq(end, PTHREAD_CANCELED);

	expect_served("frame");
	assert_ok(dxs_handle_close(published));
	dxs_resource_destroy(unpublished);
	dxs_device_destroy(shared_device);
	census_expect(before, "after the cancellation");
}
