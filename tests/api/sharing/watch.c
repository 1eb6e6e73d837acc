/* SPDX-License-Identifier: MIT */
#include "tests/api/common.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#define ADDED DXS_EVENT_NAME_ADDED
#define REMOVED DXS_EVENT_NAME_REMOVED

static dxs_request watch(struct dxs_queue *queue, struct dxs_device *device, uint32_t scopes)
{
	dxs_request request;

	assert_ok(dxs_queue_watch_names(queue, device, scopes, queue, &request));
	return request;
}

static const struct dxs_name_info *expect_change(struct dxs_queue *queue, enum dxs_event_type type,
						 const char *name)
{
	const struct dxs_event event = test_next_event(queue);

	assert_ok(event.result);
	ck_assert_uint_eq(event.type, type);
	ck_assert_ptr_eq(event.data, queue);
	ck_assert_str_eq(event.name->name, name);
	ck_assert_uint_eq(event.name->publisher, geteuid());
	return event.name;
}

TEST(a_watch_reports_what_is_live_and_then_each_change, NEEDS_NOTHING)
{
	actors_start(C);
	act(B, CREATE, NT_MUTEX);
	act(B, SHARE, .name = "early");
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(queue) struct dxs_queue *queue = make_queue();
	const dxs_request request = watch(queue, device, DXS_SCOPE_ALL);

	ck_assert_uint_eq(expect_change(queue, ADDED, "early")->type, DXS_OBJECT_RESOURCE);
	expect_no_event(queue);
	act(C, CREATE_FENCE, 0);
	act(C, SHARE_FENCE, .name = "Global\\late");
	ck_assert_uint_eq(expect_change(queue, ADDED, "Global\\late")->type, DXS_OBJECT_FENCE);
	act(B, CLOSE);
	expect_change(queue, REMOVED, "early");
	act(C, DIE);
	expect_change(queue, REMOVED, "Global\\late");

	assert_ok(dxs_queue_cancel(queue, request));
	act(B, CREATE, NT_MUTEX);
	act(B, SHARE, .name = "unwatched");
	expect_no_event(queue);
}

TEST(a_watch_keeps_to_its_scopes, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(queue) struct dxs_queue *queue = make_queue();

	watch(queue, device, DXS_SCOPE_LEGACY);
	SCOPED(fence) struct dxs_fence *fence = make_fence(device, 0);
	SCOPED(handle) dxs_handle local = share_fence(fence, "done");
	SCOPED(handle) dxs_handle global = share_fence(fence, "Global\\done");
	expect_no_event(queue);

	act(A, CREATE, DXS_MISC_SHARED);
	act(A, GET_LEGACY);
	ck_assert_uint_eq(expect_change(queue, ADDED, "")->legacy, self.handle);
	act(A, DESTROY);
	ck_assert_uint_eq(expect_change(queue, REMOVED, "")->legacy, self.handle);
}

TEST(a_name_goes_only_with_its_last_holder, NEEDS_NOTHING)
{
	actors_start(B);
	act(B, CREATE, NT_MUTEX);
	act(B, SHARE, .name = "frame");
	act(B, GIVE_HANDLE);
	act(A, OPEN_NAME, .name = "frame");
	SCOPED(queue) struct dxs_queue *queue = make_queue();

	watch(queue, self.device, DXS_SCOPE_LOCAL);
	expect_change(queue, ADDED, "frame");
	act(B, DIE);
	expect_no_event(queue);
	act(A, CLOSE);
	expect_change(queue, REMOVED, "frame");
}

TEST(a_name_replaced_between_two_looks_goes_and_comes, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(fence) struct dxs_fence *fence = make_fence(device, 0);
	SCOPED(handle) dxs_handle handle = share_fence(fence, "done");
	SCOPED(queue) struct dxs_queue *queue = make_queue();

	watch(queue, device, DXS_SCOPE_LOCAL);
	expect_change(queue, ADDED, "done");
	drop_handle(&handle);
	handle = share_fence(fence, "done");
	expect_change(queue, REMOVED, "done");
	expect_change(queue, ADDED, "done");
	expect_no_event(queue);
}

TEST(a_burst_of_names_is_reported_once_each, NEEDS_NOTHING)
{
	enum {
		NAMES = 100
	};
	dxs_handle handles[NAMES];
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(fence) struct dxs_fence *fence = make_fence(device, 0);
	SCOPED(queue) struct dxs_queue *queue = make_queue();

	watch(queue, device, DXS_SCOPE_LOCAL);
	for (uint32_t type = ADDED; type <= REMOVED; type++) {
		bool seen[NAMES] = { false };

		for (int i = 0; i < NAMES; i++) {
			char name[16];

			snprintf(name, sizeof(name), "%d", i);
			if (type == ADDED)
				handles[i] = share_fence(fence, name);
			else
				drop_handle(&handles[i]);
		}
		for (int i = 0; i < NAMES; i++) {
			const struct dxs_event event = test_next_event(queue);

			ck_assert_uint_eq(event.type, type);
			const unsigned long number = strtoul(event.name->name, NULL, 10);
			ck_assert(number < NAMES && !seen[number]);
			seen[number] = true;
		}
		expect_no_event(queue);
	}
}

TEST(a_watch_outlasts_the_runtime_folder, NEEDS_NOTHING)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/table", test_runtime_dir());
	ck_assert_int_eq(mkdir(path, 0700), 0);
	SCOPED(device)
	struct dxs_device *device = device_with(SIZED(dxs_device_options, .runtime_dir = path));
	SCOPED(fence) struct dxs_fence *fence = make_fence(device, 0);
	SCOPED(queue) struct dxs_queue *queue = make_queue();

	watch(queue, device, DXS_SCOPE_GLOBAL);
	expect_no_event(queue);
	ck_assert_int_eq(rmdir(path), 0);
	expect_no_event(queue);
	ck_assert_int_eq(mkdir(path, 0700), 0);
	SCOPED(handle) dxs_handle handle = share_fence(fence, "Global\\done");
	expect_change(queue, ADDED, "Global\\done");
}
