/* SPDX-License-Identifier: MIT */
#include "tests/api/common.h"

#include <stdio.h>

#define GONE DXS_ERROR_NOT_FOUND
#define REPLACED DXS_ERROR_NAME_ALREADY_EXISTS

static const char *const names[] = { "frame", "Global\\frame" };

static void open_from_b(const char *name)
{
	actors_start(C);
	act(B, CREATE, NT_MUTEX);
	act(B, SHARE, .name = name);
	act(A, OPEN_NAME, .name = name);
}

static struct dxs_queue *watching(struct dxs_resource *resource)
{
	struct dxs_queue *queue = make_queue();

	assert_ok(dxs_queue_watch_resource_name(queue, resource, queue, NULL));
	return queue;
}

static void expect_lost(struct dxs_queue *queue, dxs_result result)
{
	const struct dxs_event event = test_next_event(queue);

	ck_assert_uint_eq(event.type, DXS_EVENT_NAME_LOST);
	ck_assert_ptr_eq(event.data, queue);
	assert_result(event.result, result);
	expect_no_event(queue);
}

TEST_EACH(the_check_follows_the_name, NEEDS_NOTHING, names)
{
	open_from_b(names[_i]);
	assert_ok(dxs_resource_check_name(self.resource));
	act(B, CLOSE);
	assert_error(dxs_resource_check_name(self.resource), GONE, "has gone");
	act(B, CREATE, NT_MUTEX);
	act(B, SHARE, .name = names[_i]);
	assert_error(dxs_resource_check_name(self.resource), REPLACED, "another object");
	peer_stop(actor_peer(B));
	assert_result(dxs_resource_check_name(self.resource), REPLACED);
	peer_kill(actor_peer(B));
	assert_result(dxs_resource_check_name(self.resource), GONE);
}

TEST_EACH(a_queue_hears_of_the_last_holders_death, NEEDS_NOTHING, names)
{
	open_from_b(names[_i]);
	act(B, GIVE_HANDLE);
	act(C, TAKE_HANDLE);
	act(A, CLOSE);
	SCOPED(queue) struct dxs_queue *queue = watching(self.resource);

	act(B, DIE);
	expect_no_event(queue);
	assert_ok(dxs_resource_check_name(self.resource));
	act(A, DESTROY);
	act(C, DIE);
	expect_lost(queue, GONE);
}

TEST(a_queue_hears_of_a_replacement, NEEDS_NOTHING)
{
	open_from_b("frame");
	SCOPED(queue) struct dxs_queue *queue = watching(self.resource);

	expect_no_event(queue);
	act(B, CLOSE);
	act(C, CREATE, NT_MUTEX);
	act(C, SHARE, .name = "frame");
	expect_lost(queue, REPLACED);

	SCOPED(queue) struct dxs_queue *later = watching(self.resource);
	expect_lost(later, REPLACED);
}

/* More than a user has inotify instances by default. */
TEST(each_of_many_watches_hears_of_its_own_name, NEEDS_NOTHING)
{
	dxs_handle handles[140];
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(queue) struct dxs_queue *queue = make_queue();

	for (size_t i = 0; i < ARRAY_SIZE(handles); i++) {
		SCOPED(resource) struct dxs_resource *sent = test_texture(device, NT_MUTEX);
		char name[16];

		snprintf(name, sizeof(name), "%zu", i);
		handles[i] = test_share(sent, name);
		SCOPED(resource) struct dxs_resource *received = test_open(device, name);
		assert_ok(dxs_queue_watch_resource_name(queue, received, &handles[i], NULL));
	}
	expect_no_event(queue);
	for (size_t i = 0; i < ARRAY_SIZE(handles); i++) {
		drop_handle(&handles[i]);
		ck_assert_ptr_eq(test_next_event(queue).data, &handles[i]);
	}
}

TEST(a_cancelled_watch_leaves_nothing, NEEDS_NOTHING)
{
	open_from_b("frame");
	SCOPED(queue) struct dxs_queue *queue = make_queue();
	int descriptors = 0;

	/* The first round starts what lasts as long as the helper thread. */
	for (int round = 0; round < 2; round++) {
		dxs_request request;

		descriptors = count_descriptors();
		assert_ok(dxs_queue_watch_resource_name(queue, self.resource, NULL, &request));
		expect_no_event(queue);
		assert_ok(dxs_queue_cancel(queue, request));
	}
	expect_descriptors(descriptors);
	act(B, CLOSE);
	expect_no_event(queue);
}

TEST(a_resource_without_a_name_is_refused, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *resource = test_texture(device, NT_MUTEX);
	SCOPED(handle) dxs_handle handle = test_share(resource, "frame");
	SCOPED(resource) struct dxs_resource *opened = test_open(device, "frame");
	SCOPED(queue) struct dxs_queue *queue = make_queue();
	dxs_request request = 1;

	assert_error(dxs_resource_check_name(resource), DXS_ERROR_INVALID_CALL, "by name");
	assert_error(dxs_queue_watch_resource_name(queue, resource, NULL, &request),
		     DXS_ERROR_INVALID_CALL, "by name");
	ck_assert_uint_eq(request, 0);
	assert_invalid(dxs_resource_check_name(NULL), "NULL");
	assert_invalid(dxs_queue_watch_resource_name(queue, NULL, NULL, NULL), "NULL");
	assert_invalid(dxs_queue_watch_resource_name(NULL, opened, NULL, NULL), "NULL");
}
