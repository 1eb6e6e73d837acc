/* SPDX-License-Identifier: MIT */
#include "tests/api/common.h"

#include <poll.h>
#include <signal.h>
#include <sys/epoll.h>

static dxs_request queue_acquire(struct dxs_queue *queue, struct dxs_resource *resource,
				 uint64_t key, uint32_t timeout_ms)
{
	dxs_request request;

	assert_ok(dxs_queue_acquire(queue, resource, key, 0, timeout_ms, queue, &request));
	return request;
}

static dxs_request queue_open(struct dxs_queue *queue, struct dxs_device *device, const char *name,
			      uint32_t timeout_ms)
{
	dxs_request request;

	assert_ok(dxs_queue_open_resource(queue, device, name, READ, ANY,
					  &SIZED(dxs_open_options, .timeout_ms = timeout_ms), queue,
					  &request));
	return request;
}

/* Every request in this file has its queue for data. */
static struct dxs_event expect_event(struct dxs_queue *queue, dxs_request request,
				     enum dxs_event_type type, dxs_result result)
{
	const struct dxs_event event = test_next_event(queue);

	ck_assert_uint_eq(event.request, request);
	ck_assert_uint_eq(event.type, type);
	assert_result(event.result, result);
	ck_assert_ptr_eq(event.data, queue);
	ck_assert_int_eq(event.sync_file, -1);
	return event;
}

static void await_readable(struct dxs_queue *queue)
{
	ck_assert_int_eq(
		poll(&(struct pollfd){ dxs_queue_get_fd(queue), POLLIN, 0 }, 1, PATIENCE_MS), 1);
}

/* B holds the mutex of "frame", which A has open. */
static void start_holder(void)
{
	actors_start(B);
	act(B, CREATE, NT_MUTEX);
	act(B, FILL, 1);
	act(B, SHARE, .name = "frame");
	act(B, ACQUIRE, 0);
	act(A, OPEN_NAME, .name = "frame");
}

TEST(a_release_elsewhere_arrives_as_an_event, NEEDS_NOTHING)
{
	start_holder();
	SCOPED(queue) struct dxs_queue *queue = make_queue();
	const dxs_request request = queue_acquire(queue, self.resource, 1, DXS_INFINITE);

	expect_no_event(queue);
	act(B, RELEASE, 33);
	expect_no_event(queue);
	act(B, ACQUIRE, 33);
	act(B, RELEASE, 1);
	ck_assert_ptr_eq(expect_event(queue, request, DXS_EVENT_ACQUIRE, DXS_OK).resource,
			 self.resource);
	ck_assert_int_eq(dxs_mutex_get_state(self.resource, NULL), DXS_MUTEX_HELD);
	assert_result(dxs_queue_cancel(queue, request), DXS_FALSE);
	expect_no_event(queue);
}

TEST(abandonment_arrives_as_an_event, NEEDS_NOTHING)
{
	start_holder();
	SCOPED(queue) struct dxs_queue *queue = make_queue();
	const dxs_request request = queue_acquire(queue, self.resource, 1, DXS_INFINITE);

	expect_no_event(queue);
	act(B, DIE);
	ck_assert_ptr_eq(
		expect_event(queue, request, DXS_EVENT_ACQUIRE, DXS_WAIT_ABANDONED).resource,
		self.resource);
	ck_assert_ptr_nonnull(strstr(dxs_last_error(), "abandoned"));
	expect_event(queue, queue_acquire(queue, self.resource, 0, DXS_INFINITE), DXS_EVENT_ACQUIRE,
		     DXS_WAIT_ABANDONED);
}

TEST(cancelling_an_acquire_that_was_ready_loses_nothing, NEEDS_NOTHING)
{
	start_holder();
	SCOPED(queue) struct dxs_queue *queue = make_queue();
	const dxs_request request = queue_acquire(queue, self.resource, 1, DXS_INFINITE);

	expect_no_event(queue);
	act(B, RELEASE, 1);
	await_readable(queue);
	assert_ok(dxs_queue_cancel(queue, request));
	assert_result(dxs_queue_cancel(queue, request), DXS_FALSE);
	assert_result(dxs_queue_cancel(queue, 0), DXS_FALSE);
	expect_no_event(queue);
	act(B, ACQUIRE, 1);
	ck_assert_uint_ne(queue_acquire(queue, self.resource, 1, 0), request);
}

TEST(each_timeout_comes_in_its_own_time, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	SCOPED(queue) struct dxs_queue *queue = make_queue();
	const uint64_t start = now_ms();
	const dxs_request never = queue_acquire(queue, texture, 1, DXS_INFINITE - 1);
	const dxs_request cancelled = queue_acquire(queue, texture, 1, PATIENCE_MS);
	const dxs_request first = queue_acquire(queue, texture, 1, 0);
	const dxs_request second = queue_acquire(queue, texture, 1, MOMENT_MS);

	expect_event(queue, first, DXS_EVENT_ACQUIRE, DXS_WAIT_TIMEOUT);
	expect_event(queue, second, DXS_EVENT_ACQUIRE, DXS_WAIT_TIMEOUT);
	ck_assert_uint_ge(now_ms() - start, MOMENT_MS);

	const dxs_request third = queue_acquire(queue, texture, 1, 2 * MOMENT_MS);
	assert_ok(dxs_queue_cancel(queue, cancelled));
	expect_event(queue, third, DXS_EVENT_ACQUIRE, DXS_WAIT_TIMEOUT);
	ck_assert_uint_ge(now_ms() - start, 3 * MOMENT_MS);
	expect_no_event(queue);
	assert_ok(dxs_queue_cancel(queue, never));
}

TEST(near_timeouts_all_come_among_distant_ones, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	SCOPED(queue) struct dxs_queue *queue = make_queue();
	dxs_request distant[100];
	int due = 0;

	for (uint32_t i = 0; i < ARRAY_SIZE(distant); i++, due++) {
		distant[i] = queue_acquire(queue, texture, 1, 10 * PATIENCE_MS + i * 37 % 100);
		queue_acquire(queue, texture, 1, MOMENT_MS + i * 61 % 100);
	}
	/* A timer that sank below a distant one would never come. */
	for (size_t i = 0; due; due--, i = (i + 7) % ARRAY_SIZE(distant)) {
		assert_result(test_next_event(queue).result, DXS_WAIT_TIMEOUT);
		assert_ok(dxs_queue_cancel(queue, distant[i]));
	}
	expect_no_event(queue);
}

TEST(a_fence_wait_arrives_as_an_event, NEEDS_NOTHING)
{
	actors_start(B);
	act(B, CREATE_FENCE, 0);
	act(B, SHARE_FENCE, .name = "done");
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(queue) struct dxs_queue *queue = make_queue();
	dxs_request request;

	assert_ok(dxs_queue_open_fence(queue, device, "done", READ, NULL, queue, &request));
	SCOPED(fence)
	struct dxs_fence *fence = expect_event(queue, request, DXS_EVENT_OPEN, DXS_OK).fence;
	assert_ok(dxs_queue_wait_fence(queue, fence, 1, MOMENT_MS, queue, &request));
	expect_event(queue, request, DXS_EVENT_FENCE_WAIT, DXS_WAIT_TIMEOUT);

	assert_ok(dxs_queue_wait_fence(queue, fence, 2, DXS_INFINITE, queue, &request));
	act(B, SIGNAL, 1);
	expect_no_event(queue);
	/* It counts even though the loop looks only after the value has dropped again. */
	act(B, SIGNAL, 2);
	act(B, SIGNAL, 0);
	ck_assert_ptr_eq(expect_event(queue, request, DXS_EVENT_FENCE_WAIT, DXS_OK).fence, fence);
}

TEST(destroying_the_object_ends_its_request, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	SCOPED(fence) struct dxs_fence *fence = make_fence(device, 0);
	SCOPED(queue) struct dxs_queue *queue = make_queue();
	const dxs_request acquire = queue_acquire(queue, texture, 1, DXS_INFINITE);
	dxs_request wait;

	assert_ok(dxs_queue_wait_fence(queue, fence, 1, DXS_INFINITE, queue, &wait));
	expect_no_event(queue);
	drop_resource(&texture);
	ck_assert_ptr_null(
		expect_event(queue, acquire, DXS_EVENT_ACQUIRE, DXS_WAIT_ABANDONED).resource);
	drop_fence(&fence);
	ck_assert_ptr_null(
		expect_event(queue, wait, DXS_EVENT_FENCE_WAIT, DXS_WAIT_ABANDONED).fence);
}

TEST(a_failed_open_arrives_as_an_event, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(fence) struct dxs_fence *fence = make_fence(device, 0);
	SCOPED(handle) dxs_handle handle = share_fence(fence, "done");
	SCOPED(queue) struct dxs_queue *queue = make_queue();

	ck_assert_ptr_null(expect_event(queue, queue_open(queue, device, "missing", 0),
					DXS_EVENT_OPEN, DXS_E_INVALIDARG)
				   .resource);
	ck_assert_ptr_nonnull(strstr(dxs_last_error(), "\"missing\" was not found"));
	ck_assert_ptr_null(expect_event(queue, queue_open(queue, device, "done", 0), DXS_EVENT_OPEN,
					DXS_E_NOINTERFACE)
				   .fence);
}

TEST(legacy_handles_and_namespaces_open_as_events, NEEDS_NOTHING)
{
	const struct dxs_boundary boundary = SIZED(dxs_boundary, .name = "studio");

	actors_start(B);
	act(B, CREATE_NAMESPACE, .name = "ns", .boundary = &boundary);
	act(B, CREATE_FENCE, 0);
	act(B, SHARE_FENCE, .name = "ns\\done");
	act(B, CREATE, DXS_MISC_SHARED);
	act(B, FILL, 1);
	act(B, GET_LEGACY);
	act(B, GIVE_HANDLE);
	act(A, MAKE_DEVICE);
	SCOPED(queue) struct dxs_queue *queue = make_queue();
	dxs_request request;

	assert_ok(dxs_queue_open_legacy(queue, self.device, self.handle, ANY, queue, &request));
	self.resource = expect_event(queue, request, DXS_EVENT_OPEN, DXS_OK).resource;
	act(A, EXPECT, 1);
	assert_ok(dxs_queue_open_namespace(queue, self.device, &boundary, "ns", queue, &request));
	self.ns = expect_event(queue, request, DXS_EVENT_OPEN, DXS_OK).ns;
	act(A, OPEN_FENCE_NAME, .name = "ns\\done");
	assert_ok(dxs_queue_open_namespace(queue, self.device, &boundary, "no", queue, &request));
	ck_assert_ptr_null(expect_event(queue, request, DXS_EVENT_OPEN, DXS_E_INVALIDARG).ns);
}

TEST(a_stopped_publisher_costs_a_timeout_and_nothing_else, NEEDS_NOTHING)
{
	start_holder();
	SCOPED(resource) struct dxs_resource *other = test_texture(self.device, NT_MUTEX);
	SCOPED(queue) struct dxs_queue *queue = make_queue();

	peer_stop(actor_peer(B));
	const dxs_request unlimited = queue_open(queue, self.device, "frame", DXS_INFINITE);
	expect_no_event(queue);
	expect_event(queue, queue_acquire(queue, other, 0, 0), DXS_EVENT_ACQUIRE, DXS_OK);

	const int descriptors = count_descriptors();
	expect_event(queue, queue_open(queue, self.device, "frame", MOMENT_MS), DXS_EVENT_OPEN,
		     DXS_ERROR_WAIT_TIMEOUT);
	const dxs_request cancelled = queue_open(queue, self.device, "frame", DXS_INFINITE);
	expect_no_event(queue);
	assert_ok(dxs_queue_cancel(queue, cancelled));
	ck_assert_int_eq(count_descriptors(), descriptors);

	kill(actor_peer(B).pid, SIGCONT);
	SCOPED(resource)
	struct dxs_resource *opened =
		expect_event(queue, unlimited, DXS_EVENT_OPEN, DXS_OK).resource;
	ck_assert_uint_eq(resource_info(opened).access, READ);
	test_expect(opened, 1);
}

TEST(a_publisher_killed_during_an_open_ends_it, NEEDS_NOTHING)
{
	start_holder();
	SCOPED(queue) struct dxs_queue *queue = make_queue();

	peer_stop(actor_peer(B));
	const dxs_request request = queue_open(queue, self.device, "frame", DXS_INFINITE);
	expect_no_event(queue);
	act(B, DIE);
	expect_event(queue, request, DXS_EVENT_OPEN, DXS_E_INVALIDARG);
}

TEST(many_opens_at_once_all_finish, NEEDS_NOTHING)
{
	enum {
		OPENS = 40
	};

	start_holder();
	SCOPED(queue) struct dxs_queue *queue = make_queue();

	for (int i = 0; i < OPENS; i++)
		queue_open(queue, self.device, "frame", DXS_INFINITE);
	for (int i = 0; i < OPENS; i++) {
		const struct dxs_event event = test_next_event(queue);

		assert_ok(event.result);
		dxs_resource_destroy(event.resource);
	}
	expect_no_event(queue);
}

TEST(bad_requests_fail_at_once_and_give_no_event, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *plain = test_texture(device, NT_PLAIN);
	SCOPED(resource) struct dxs_resource *keyed = test_texture(device, NT_MUTEX);
	SCOPED(queue) struct dxs_queue *queue = make_queue();
	dxs_request request = 1;

	assert_result(dxs_queue_acquire(queue, plain, 0, 0, 0, NULL, &request), DXS_E_NOINTERFACE);
	ck_assert_uint_eq(request, 0);
	assert_invalid(dxs_queue_open_legacy(queue, device, 4, ANY, NULL, NULL), "not a legacy");
	assert_invalid(dxs_queue_acquire(queue, keyed, 0, 0x2, 0, NULL, NULL), "flags");
	assert_invalid(dxs_queue_open_resource(queue, device, "a\\b", READ, ANY, NULL, NULL, NULL),
		       "backslash");
	assert_invalid(dxs_queue_open_fence(queue, device, "done", 0x2, NULL, NULL, NULL), "mask");
	assert_invalid(dxs_queue_watch_names(queue, device, 0, NULL, NULL), "scopes");
	expect_no_event(queue);

	/* An event that cannot be delivered stays in the queue. */
	request = queue_acquire(queue, keyed, 0, 0);
	assert_invalid(dxs_queue_next(queue, &(struct dxs_event){ 0 }), "struct_size");
	expect_event(queue, request, DXS_EVENT_ACQUIRE, DXS_OK);
}

TEST(destroying_a_queue_cancels_everything, NEEDS_NOTHING)
{
	const int descriptors = count_descriptors();
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	SCOPED(handle) dxs_handle handle = test_share(texture, "frame");
	SCOPED(fence) struct dxs_fence *fence = make_fence(device, 0);
	SCOPED(queue) struct dxs_queue *queue = make_queue();

	assert_ok(dxs_queue_wait_fence(queue, fence, 1, PATIENCE_MS, NULL, NULL));
	assert_ok(dxs_queue_watch_names(queue, device, DXS_SCOPE_GLOBAL, NULL, NULL));
	expect_no_event(queue);
	queue_open(queue, device, "frame", 0);
	queue_acquire(queue, texture, 0, 0);
	drop_queue(&queue);
	ck_assert_int_eq(dxs_mutex_get_state(texture, NULL), DXS_MUTEX_FREE);

	drop_fence(&fence);
	drop_handle(&handle);
	drop_resource(&texture);
	drop_device(&device);
	expect_descriptors(descriptors);
}

static void use_the_parents_queue(int socket, const void *data)
{
	(void)socket;
	assert_error(dxs_queue_next((void *)data, &SIZED(dxs_event)), DXS_ERROR_INVALID_CALL,
		     "fork");
	dxs_queue_destroy((void *)data);
}

TEST(a_forked_child_cannot_disturb_the_queue, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	SCOPED(queue) struct dxs_queue *queue = make_queue();
	const dxs_request request = queue_acquire(queue, texture, 0, 0);

	peer_join(peer_start(use_the_parents_queue, queue));
	expect_event(queue, request, DXS_EVENT_ACQUIRE, DXS_OK);
}

#define STREAMS 256
#define FRAMES 3
#define IDLE_MS 400

/* Sends its textures, then releases a frame of each, in a scattered order, whenever it is told. */
static void produce_streams(int socket, const void *data)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	struct dxs_resource *textures[STREAMS];

	(void)data;
	for (int i = 0; i < STREAMS; i++) {
		textures[i] = test_texture(device, NT_MUTEX);
		SCOPED(handle) dxs_handle handle = test_share(textures[i], NULL);
		assert_ok(dxs_handle_send(socket, handle, PATIENCE_MS));
		hear(socket);
	}
	for (int frame = 0; frame <= FRAMES; frame++) {
		hear(socket);
		for (int turn = 0; turn < STREAMS; turn++) {
			struct dxs_resource *texture = textures[turn * 101 % STREAMS];

			assert_ok(dxs_mutex_acquire(texture, 0, 0));
			if (frame < FRAMES)
				assert_ok(dxs_mutex_release(texture, 1));
		}
	}
	tell(socket, 0);
	hear(socket);
}

/* One event for each stream, as an edge-triggered loop gets them. */
static void serve_streams(int epoll, struct dxs_queue *queue, dxs_result expected)
{
	struct dxs_event event = SIZED(dxs_event);

	for (int served = 0; served < STREAMS;) {
		ck_assert_int_eq(epoll_wait(epoll, &(struct epoll_event){ 0 }, 1, PATIENCE_MS), 1);
		for (; dxs_queue_next(queue, &event) == DXS_OK; served++) {
			assert_result(event.result, expected);
			if (event.result != DXS_OK)
				continue;
			assert_ok(dxs_mutex_release(event.resource, 0));
			queue_acquire(queue, event.resource, 1, DXS_INFINITE);
		}
	}
}

/* What is left of earlier activity may still wake it, so this looks for one whole quiet spell. */
static void expect_idle(int epoll, struct dxs_queue *queue)
{
	for (int spell = 0; spell < 20; spell++) {
		assert_result(dxs_queue_next(queue, &SIZED(dxs_event)), DXS_FALSE);
		if (epoll_wait(epoll, &(struct epoll_event){ 0 }, 1, IDLE_MS) == 0)
			return;
	}
	ck_abort_msg("the loop keeps waking");
}

TEST(one_thread_serves_256_resources_and_sleeps_when_idle, NEEDS_NOTHING)
{
	const struct peer producer = peer_start(produce_streams, NULL);
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(queue) struct dxs_queue *queue = make_queue();
	SCOPED(fd) int epoll = epoll_create1(EPOLL_CLOEXEC);
	struct dxs_resource *textures[STREAMS];
	const int threads = count_threads();

	ck_assert_int_eq(epoll_ctl(epoll, EPOLL_CTL_ADD, dxs_queue_get_fd(queue),
				   &(struct epoll_event){ .events = EPOLLIN | EPOLLET }),
			 0);
	for (int i = 0; i < STREAMS; i++) {
		SCOPED(handle) dxs_handle handle = 0;

		assert_ok(dxs_handle_receive(producer.socket, PATIENCE_MS, &handle));
		tell(producer.socket, 0);
		textures[i] = open_handle(device, handle);
		queue_acquire(queue, textures[i], 1, DXS_INFINITE);
	}
	for (int frame = 0; frame < FRAMES; frame++) {
		tell(producer.socket, 0);
		serve_streams(epoll, queue, DXS_OK);
	}
	ck_assert_int_eq(count_threads(), threads);

	/* The producer now takes every mutex, sits on them, and dies. */
	tell(producer.socket, 0);
	hear(producer.socket);
	expect_idle(epoll, queue);
	peer_kill(producer);
	serve_streams(epoll, queue, DXS_WAIT_ABANDONED);
	for (int i = 0; i < STREAMS; i++)
		dxs_resource_destroy(textures[i]);
}
