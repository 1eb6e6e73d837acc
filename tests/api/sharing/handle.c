/* SPDX-License-Identifier: MIT */
#include "tests/api/common.h"

#include <fcntl.h>
#include <sys/socket.h>

struct link {
	int near, far;
};

static void drop_link(struct link *link)
{
	drop_fd(&link->near);
	drop_fd(&link->far);
}

static struct link make_link(int type)
{
	int pair[2];

	ck_assert_int_eq(socketpair(AF_UNIX, type | SOCK_CLOEXEC, 0, pair), 0);
	return (struct link){ pair[0], pair[1] };
}

/* Of a texture filled with seed 1, which nothing else keeps alive. */
static dxs_handle lone_handle(struct dxs_device *device, const char *name)
{
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);

	test_fill(texture, 1);
	return test_share(texture, name);
}

static void expect_opens(struct dxs_device *device, dxs_handle handle, uint32_t access)
{
	SCOPED(resource) struct dxs_resource *texture = open_handle(device, handle);

	ck_assert_uint_eq(resource_info(texture).access, access);
	test_expect(texture, 1);
}

TEST(each_open_makes_a_new_object, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(handle) dxs_handle handle = lone_handle(device, NULL);
	SCOPED(resource) struct dxs_resource *first = open_handle(device, handle);
	SCOPED(resource) struct dxs_resource *second = open_handle(device, handle);

	ck_assert_ptr_ne(first, second);
	assert_result(dxs_resource_open(device, handle, ANY, NULL), DXS_FALSE);
	drop_handle(&handle);
	drop_resource(&first);
	test_expect(second, 1);
}

TEST(a_closed_handle_is_refused_by_every_call, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(link) struct link link = make_link(SOCK_STREAM);
	const dxs_handle closed = lone_handle(device, NULL);

	assert_ok(dxs_handle_close(closed));
	SCOPED(handle) dxs_handle newer = lone_handle(device, NULL);
	const dxs_handle values[] = { closed, 0, newer + 1, UINT32_MAX };

	for (size_t i = 0; i < ARRAY_SIZE(values); i++) {
		dxs_handle duplicate = 1;
		int fd = 0;

		assert_result(dxs_handle_close(values[i]), DXS_E_HANDLE);
		assert_result(dxs_handle_duplicate(values[i], READ, 0, &duplicate), DXS_E_HANDLE);
		assert_result(dxs_handle_send(link.near, values[i], 0), DXS_E_HANDLE);
		assert_result(dxs_handle_export_fd(values[i], &fd), DXS_E_HANDLE);
		assert_invalid(dxs_resource_open(device, values[i], ANY, NULL), "handle");
		assert_invalid(dxs_fence_open(device, values[i], NULL), "handle");
		ck_assert_uint_eq(duplicate, 0);
		ck_assert_int_eq(fd, -1);
	}
}

TEST(a_duplicate_stands_alone, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	const dxs_handle source = lone_handle(device, NULL);
	SCOPED(handle) dxs_handle reader = 0;
	SCOPED(handle) dxs_handle same = 0;
	dxs_handle refused;

	assert_invalid(
		dxs_handle_duplicate(source, READ, 0x8 | DXS_DUPLICATE_CLOSE_SOURCE, &refused),
		"options");
	assert_invalid(dxs_handle_duplicate(source, 0x2, 0, &refused), "access mask");
	assert_invalid(dxs_handle_duplicate(source, READ, 0, NULL), "NULL");
	assert_ok(dxs_handle_duplicate(source, READ, 0, &reader));
	assert_ok(dxs_handle_duplicate(source, 0, DXS_DUPLICATE_SAME_ACCESS, &same));
	assert_ok(dxs_handle_duplicate(source, 0, DXS_DUPLICATE_CLOSE_SOURCE, NULL));

	assert_result(dxs_handle_close(source), DXS_E_HANDLE);
	expect_opens(device, reader, READ);
	expect_opens(device, same, READ_WRITE);
}

TEST(a_handle_alone_outlives_a_killed_creator, NEEDS_NOTHING)
{
	actors_start(C);
	act(B, CREATE, NT_MUTEX);
	act(B, FILL, 1);
	act(B, SHARE);
	act(B, GIVE_HANDLE);
	act(B, DIE);
	act(C, TAKE_HANDLE);
	act(A, CLOSE);
	act(C, OPEN);
	act(C, ACQUIRE, 0);
	act(C, EXPECT, 1);
}

TEST(every_kind_of_unix_socket_carries_a_handle, NEEDS_NOTHING)
{
	static const int types[] = { SOCK_STREAM, SOCK_SEQPACKET, SOCK_DGRAM,
				     SOCK_STREAM | SOCK_NONBLOCK };
	SCOPED(device) struct dxs_device *device = test_device(0);

	for (size_t i = 0; i < ARRAY_SIZE(types); i++) {
		SCOPED(link) struct link link = make_link(types[i]);
		SCOPED(handle) dxs_handle handle = lone_handle(device, NULL);
		SCOPED(handle) dxs_handle reader = 0;

		/* Credentials then arrive beside the descriptors. */
		ck_assert_int_eq(
			setsockopt(link.far, SOL_SOCKET, SO_PASSCRED, &(int){ 1 }, sizeof(int)), 0);
		assert_ok(dxs_handle_duplicate(handle, READ, 0, &reader));
		tell(link.near, 7);
		assert_ok(dxs_handle_send(link.near, handle, 0));
		assert_ok(dxs_handle_send(link.near, reader, 0));
		tell(link.near, 8);
		drop_handle(&handle);
		drop_handle(&reader);

		/* The caller's own traffic, before and after, is left as it was. */
		ck_assert_uint_eq(hear(link.far), 7);
		assert_ok(dxs_handle_receive(link.far, 0, &handle));
		assert_ok(dxs_handle_receive(link.far, 0, &reader));
		ck_assert_uint_eq(hear(link.far), 8);
		expect_opens(device, handle, READ_WRITE);
		expect_opens(device, reader, READ);
	}
}

TEST(receiving_nothing_fails_and_says_why, NEEDS_NOTHING)
{
	SCOPED(link) struct link link = make_link(SOCK_STREAM);
	SCOPED(fd) int null = open_node("/dev/null");
	dxs_handle handle = 1;

	assert_invalid(dxs_handle_receive(null, 0, &handle), "not a Unix socket");
	ck_assert_uint_eq(handle, 0);
	const uint64_t start = now_ms();
	assert_error(dxs_handle_receive(link.far, MOMENT_MS, &handle), DXS_ERROR_WAIT_TIMEOUT,
		     "no handle arrived");
	ck_assert_uint_ge(now_ms() - start, MOMENT_MS);
	tell(link.near, 7);
	assert_invalid(dxs_handle_receive(link.far, 0, &handle), "malformed");
	drop_fd(&link.near);
	assert_error(dxs_handle_receive(link.far, DXS_INFINITE, &handle), DXS_E_FAIL, "closed");
}

TEST(a_failed_send_keeps_the_handle_and_raises_no_signal, NEEDS_NOTHING)
{
	static const char filler[4096];
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(handle) dxs_handle handle = lone_handle(device, NULL);
	SCOPED(link) struct link link = make_link(SOCK_STREAM);

	assert_invalid(dxs_handle_send(-1, handle, 0), "not a Unix socket");
	while (send(link.near, filler, sizeof(filler), MSG_DONTWAIT) > 0)
		continue;
	assert_error(dxs_handle_send(link.near, handle, MOMENT_MS), DXS_ERROR_WAIT_TIMEOUT, "full");
	drop_fd(&link.far);
	assert_error(dxs_handle_send(link.near, handle, 0), DXS_E_FAIL, "the peer has closed");
	expect_opens(device, handle, READ_WRITE);
}

TEST(one_descriptor_holds_a_whole_handle, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	const int descriptors = count_descriptors();
	SCOPED(handle) dxs_handle handle = lone_handle(device, NULL);
	SCOPED(fd) int exported = -1;

	assert_ok(dxs_handle_duplicate(handle, READ, DXS_DUPLICATE_CLOSE_SOURCE, &handle));
	assert_ok(dxs_handle_export_fd(handle, &exported));
	assert_cloexec(exported);
	drop_handle(&handle);
	SCOPED(fd) int copy = dup(exported);
	drop_fd(&exported);
	ck_assert_int_eq(count_descriptors(), descriptors + 1);

	for (int i = 0; i < 2; i++) {
		assert_ok(dxs_handle_import_fd(copy, &handle));
		expect_opens(device, handle, READ);
		drop_handle(&handle);
	}
	ck_assert_int_eq(count_descriptors(), descriptors + 1);
}

TEST(an_imported_handle_holds_the_name, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(handle) dxs_handle handle = lone_handle(device, "frame");
	SCOPED(fd) int exported = -1;

	assert_ok(dxs_handle_export_fd(handle, &exported));
	drop_handle(&handle);
	assert_ok(dxs_handle_import_fd(exported, &handle));
	drop_fd(&exported);
	assert_result(probe_name(device, "frame"), DXS_FALSE);
	drop_handle(&handle);
	assert_invalid(probe_name(device, "frame"), "not found");
}

TEST(other_descriptors_do_not_import, NEEDS_NOTHING)
{
	SCOPED(link) struct link link = make_link(SOCK_SEQPACKET);
	SCOPED(fd) int null = open_node("/dev/null");
	dxs_handle handle;

	tell(link.near, 7);
	assert_invalid(dxs_handle_import_fd(-1, &handle), "not an exported handle");
	assert_invalid(dxs_handle_import_fd(null, &handle), "not an exported handle");
	assert_invalid(dxs_handle_import_fd(link.far, &handle), "not an exported handle");
	ck_assert_uint_eq(hear(link.far), 7);
}

TEST(a_user_can_park_only_so_many_handles, NEEDS_ROOT)
{
	int parked[DXS_MAX_PARKED_HANDLES], refused;

	/* The bound is machine-wide, so keep clear of other runs' users. */
	become_user(USER_B + 1000 + getpid() % 3000, 0);
	actors_start(B);
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	SCOPED(handle) dxs_handle handle = lone_handle(device, NULL);

	for (size_t i = 0; i < ARRAY_SIZE(parked); i++)
		assert_ok(dxs_handle_export_fd(handle, &parked[i]));
	assert_error(dxs_handle_export_fd(handle, &refused), DXS_E_OUTOFMEMORY,
		     "64 handles parked");

	/* The name, and the one handle that a resource may make, are not used up by the refusal. */
	SCOPED(handle) dxs_handle named = 0;
	assert_result(dxs_resource_create_shared_handle(
			      texture, &SIZED(dxs_security_attributes, .inherit = 1), READ, "frame",
			      &named),
		      DXS_E_OUTOFMEMORY);
	named = test_share(texture, "frame");

	self.handle = handle;
	act(B, TAKE_HANDLE);
	act(B, DUPLICATE, DXS_DUPLICATE_INHERIT, .gives = DXS_E_OUTOFMEMORY, .words = "parked");
	drop_fd(&parked[5]);
	act(B, DUPLICATE, DXS_DUPLICATE_INHERIT);
	assert_result(dxs_handle_export_fd(handle, &refused), DXS_E_OUTOFMEMORY);
	act(B, DIE);
	assert_ok(dxs_handle_export_fd(handle, &parked[5]));
	for (size_t i = 0; i < ARRAY_SIZE(parked); i++)
		drop_fd(&parked[i]);
}

TEST(every_descriptor_is_close_on_exec, NEEDS_NOTHING)
{
	enum {
		HIGHEST = 256
	};
	bool inheritable[HIGHEST];

	for (int fd = 0; fd < HIGHEST; fd++)
		inheritable[fd] = fcntl(fd, F_GETFD) == 0;

	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	SCOPED(handle) dxs_handle handle = test_share(texture, "frame");
	SCOPED(resource) struct dxs_resource *by_name = test_open(device, "frame");
	SCOPED(resource) struct dxs_resource *legacy = test_texture(device, DXS_MISC_SHARED);
	SCOPED(fence) struct dxs_fence *fence = make_fence(device, 0);
	SCOPED(queue) struct dxs_queue *queue = make_queue();

	assert_ok(dxs_resource_get_legacy_handle(legacy, &(dxs_handle){ 0 }));
	assert_ok(dxs_queue_wait_fence(queue, fence, 1, PATIENCE_MS, NULL, NULL));
	assert_ok(dxs_queue_watch_names(queue, device, DXS_SCOPE_GLOBAL, NULL, NULL));
	expect_no_event(queue);
	map_of(by_name, 0, READ);
	for (int fd = 0; fd < HIGHEST; fd++)
		ck_assert_msg(inheritable[fd] || fcntl(fd, F_GETFD) != 0, "%d is inheritable", fd);
}
