/* SPDX-License-Identifier: MIT */
/* The table's files are removed under running programs, as systemd-logind's RemoveIPC does. */
#include "tests/faults/forger.h"

#include <fcntl.h>
#include <ftw.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

static int remove_one(const char *path, const struct stat *st, int type, struct FTW *place)
{
	(void)st, (void)type;
	return place->level ? remove(path) : 0;
}

static void remove_table(void)
{
	ck_assert_int_eq(nftw(test_runtime_dir(), remove_one, 4, FTW_DEPTH | FTW_PHYS), 0);
}

static void publish_and_idle(int socket, const void *name)
{
	dxs_handle handle;

	assert_ok(try_publish(test_device(0), name, &handle));
	tell(socket, 0);
	hear(socket);
	assert_ok(dxs_handle_close(handle));
}

static struct peer start_publisher(const char *name)
{
	const struct peer peer = peer_start(publish_and_idle, name);

	hear(peer.socket);
	return peer;
}

static struct dxs_queue *watch(struct dxs_device *device, uint32_t scopes)
{
	struct dxs_queue *queue;

	assert_ok(dxs_queue_create(&queue));
	assert_ok(dxs_queue_watch_names(queue, device, scopes, NULL, NULL));
	return queue;
}

static void expect_event(struct dxs_queue *queue, enum dxs_event_type type)
{
	const struct dxs_event event = test_next_event(queue);

	assert_ok(event.result);
	ck_assert_uint_eq(event.type, type);
}

static const char *const names[] = { "frame", "Global\\frame" };

TEST_EACH(a_live_name_comes_back_and_a_watch_sees_it, NEEDS_NOTHING, names)
{
	const struct peer publisher = start_publisher(names[_i]);
	struct dxs_device *device = test_device(0);
	struct dxs_resource *resource = test_open(device, names[_i]);
	struct dxs_queue *queue = watch(device, DXS_SCOPE_ALL);

	expect_event(queue, DXS_EVENT_NAME_ADDED);
	for (int round = 0; round < 2; round++) {
		peer_stop(publisher);
		remove_table();
		expect_event(queue, DXS_EVENT_NAME_REMOVED);
		kill(publisher.pid, SIGCONT);
		expect_event(queue, DXS_EVENT_NAME_ADDED);
		expect_served(names[_i]);
		assert_ok(dxs_resource_check_name(resource));
	}
	tell(publisher.socket, 0);
	peer_join(publisher);
	expect_event(queue, DXS_EVENT_NAME_REMOVED);
}

/* While anything has the old folder open, the kernel does not report that it has gone. */
TEST(watches_and_waiting_opens_move_to_the_new_folder, NEEDS_NOTHING)
{
	const struct dxs_open_options wait = { sizeof(wait), DXS_OPEN_WAIT,
					       .timeout_ms = DXS_INFINITE };
	struct dxs_event event = { .struct_size = sizeof(event) };
	struct dxs_device *device = test_device(0);
	struct dxs_queue *queue = watch(device, DXS_SCOPE_LOCAL), *opening;
	char path[PATH_MAX];
	dxs_handle handle;

	assert_ok(dxs_queue_create(&opening));
	assert_ok(dxs_queue_open_resource(opening, device, "frame", DXS_ACCESS_READ,
					  DXS_INTERFACE_RESOURCE, &wait, NULL, NULL));
	assert_result(dxs_queue_next(opening, &event), DXS_FALSE);
	snprintf(path, sizeof(path), "%s/dxshare-%u", test_runtime_dir(), geteuid());
	ck_assert_int_ge(open(path, O_RDONLY | O_CLOEXEC), 0);

	remove_table();
	assert_ok(try_publish(device, "frame", &handle));
	expect_event(queue, DXS_EVENT_NAME_ADDED);
	expect_event(opening, DXS_EVENT_OPEN);
}

static void share_by_legacy_handle(int socket, const void *data)
{
	dxs_handle handle;

	(void)data;
	assert_ok(dxs_resource_get_legacy_handle(test_texture(test_device(0), DXS_MISC_SHARED),
						 &handle));
	tell(socket, handle);
	hear(socket);
}

TEST(an_opener_puts_a_legacy_handle_back, NEEDS_NOTHING)
{
	const struct peer creator = peer_start(share_by_legacy_handle, NULL);
	const dxs_handle handle = hear(creator.socket);
	struct dxs_device *device = test_device(0);
	struct dxs_resource *resource;

	assert_ok(dxs_resource_open_legacy(device, handle, DXS_INTERFACE_RESOURCE, &resource));
	peer_kill(creator);
	remove_table();
	expect_event(watch(device, DXS_SCOPE_LEGACY), DXS_EVENT_NAME_ADDED);
	assert_ok(dxs_resource_open_legacy(device, handle, DXS_INTERFACE_RESOURCE, &resource));
}

TEST(a_name_that_was_taken_meanwhile_stays_with_its_new_publisher, NEEDS_NOTHING)
{
	const struct peer first = start_publisher("frame");

	peer_stop(first);
	remove_table();
	const struct peer second = start_publisher("frame");
	struct dxs_resource *resource = test_open(test_device(0), "frame");

	kill(first.pid, SIGCONT);
	tell(first.socket, 0);
	peer_join(first);
	assert_ok(dxs_resource_check_name(resource));
	expect_served("frame");
	peer_kill(second);
}
