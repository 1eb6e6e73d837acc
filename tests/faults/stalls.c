/* SPDX-License-Identifier: MIT */
/* Peers that withhold, and peers that flood. */
#include "naming/reply.h"
#include "tests/faults/census.h"
#include "tests/faults/forger.h"

#include <poll.h>
#include <signal.h>
#include <unistd.h>

static void publish_and_idle(int socket, const void *data)
{
	dxs_handle handle;

	(void)data;
	assert_ok(try_publish(test_device(0), "frame", &handle));
	tell(socket, 0);
	hear(socket);
}

static struct peer start(void (*body)(int socket, const void *data), const void *data)
{
	const struct peer peer = peer_start(body, data);

	hear(peer.socket);
	return peer;
}

static void expect_no_answer(struct dxs_device *device)
{
	for (enum form form = 0; form < FORM_COUNT; form++)
		assert_runs_out(open_as(form, device, "frame", BRIEF_MS), DXS_ERROR_WAIT_TIMEOUT,
				"answered in time");
}

TEST(a_stopped_holder, NEEDS_NOTHING)
{
	const struct peer holder = start(publish_and_idle, NULL);
	const struct table_paths paths = table_paths();
	struct dxs_device *device = test_device(0);
	unsigned pending = 0;

	peer_stop(holder);
	expect_no_answer(device);

	/* Pending connections have a limit, above real use, and connect() does not block at it. */
	for (int fd; (fd = connect_raw(&paths)) >= 0; pending++)
		close(fd);
	ck_assert_uint_ge(pending, 128);
	ck_assert_uint_le(pending, 1024);
	expect_no_answer(device);

	kill(holder.pid, SIGCONT);
	expect_served("frame");
	peer_kill(holder);
}

enum evasion {
	KEEP_SILENT,
	HANG_UP,
	PLEAD_BUSY,
};

static const enum evasion evasions[] = { KEEP_SILENT, HANG_UP, PLEAD_BUSY };

static void evade(int socket, const void *data)
{
	const enum evasion evasion = *(const enum evasion *)data;
	const int listener = impersonate("frame");
	struct forgery busy;

	forgery_init(&busy);
	busy.message.type = MESSAGE_BUSY;
	busy.message.fd_count = busy.fd_count = 0;
	tell(socket, 0);
	for (;;) {
		const int connection = accept(listener, NULL, NULL);

		if (evasion == PLEAD_BUSY)
			forgery_send(connection, &busy);
		if (evasion != KEEP_SILENT)
			close(connection);
	}
}

TEST_EACH(an_evasive_holder, NEEDS_NOTHING, evasions)
{
	const struct peer holder = start(evade, &evasions[_i]);
	struct dxs_device *device = test_device(0);
	dxs_handle handle;

	assert_ok(try_publish(device, "other", &handle));
	const struct census before = census_take();
	expect_no_answer(device);
	census_expect(before, "after giving up");
	expect_served("other");
	peer_kill(holder);
}

TEST(a_silent_socket, NEEDS_NOTHING)
{
	dxs_handle handle, received;
	int pair[2];

	assert_ok(try_publish(test_device(0), NULL, &handle));
	ck_assert_int_eq(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair), 0);
	assert_runs_out(dxs_handle_receive(pair[0], BRIEF_MS, &received), DXS_ERROR_WAIT_TIMEOUT,
			"no handle arrived");

	while (send(pair[0], pair, sizeof(pair), MSG_DONTWAIT) > 0)
		continue;
	assert_runs_out(dxs_handle_send(pair[0], handle, BRIEF_MS), DXS_ERROR_WAIT_TIMEOUT,
			"too full");

	/* With no SIGPIPE. */
	close(pair[1]);
	assert_error(dxs_handle_send(pair[0], handle, BRIEF_MS), DXS_E_FAIL, "sendmsg");
	assert_error(dxs_handle_receive(pair[0], BRIEF_MS, &received), DXS_E_FAIL, "closed");
}

/* Tells how many of its connections were answered with descriptors, which it leaves unread. */
static void connect_and_stall(int socket, const void *user)
{
	const struct table_paths paths = table_paths();
	unsigned granted = 0;

	if (user)
		become_user(*(const uid_t *)user, 0);
	for (int i = 0; i < 2 * MAX_UNREAD_PER_PROCESS; i++) {
		struct pollfd answer = { connect_raw(&paths), POLLIN, 0 };
		struct message message;

		ck_assert_int_eq(poll(&answer, 1, PATIENCE_MS), 1);
		ck_assert_int_gt(recv(answer.fd, &message, sizeof(message), MSG_PEEK), 0);
		granted += message.type == MESSAGE_GRANT;
		/* Looking as if it had left must not win it more. */
		shutdown(answer.fd, SHUT_RDWR);
	}
	tell(socket, granted);
	hear(socket);
}

TEST(an_opener_that_stalls, NEEDS_NOTHING)
{
	dxs_handle handle;

	assert_ok(try_publish(test_device(0), "frame", &handle));
	const struct census before = census_take();
	const struct peer staller = peer_start(connect_and_stall, NULL);

	ck_assert_uint_eq(hear(staller.socket), MAX_UNREAD_PER_PROCESS);
	expect_served("frame");
	peer_kill(staller);
	census_expect(before, "after the staller's end");
}

TEST(a_user_whose_processes_all_stall, NEEDS_ROOT)
{
	static const uid_t user = USER_A;
	struct peer stallers[MAX_UNREAD / MAX_UNREAD_PER_PROCESS + 1];
	unsigned granted = 0;
	dxs_handle handle;

	assert_ok(try_publish(test_device(0), "Global\\frame", &handle));
	for (size_t i = 0; i < ARRAY_SIZE(stallers); i++) {
		stallers[i] = peer_start(connect_and_stall, &user);
		granted += hear(stallers[i].socket);
	}
	ck_assert_uint_eq(granted, MAX_UNREAD_PER_USER);
	expect_served("Global\\frame");
	for (size_t i = 0; i < ARRAY_SIZE(stallers); i++)
		peer_kill(stallers[i]);
}

static void flood(int socket, const void *paths)
{
	static const char junk[4096];

	for (unsigned count = 0;; count++) {
		const int fd = connect_raw(paths);

		if (count == 200)
			tell(socket, 0);
		if (fd < 0)
			continue;
		send(fd, junk, sizeof(junk), MSG_NOSIGNAL);
		close(fd);
	}
}

TEST(a_flood_of_connections, NEEDS_NOTHING)
{
	struct dxs_device *device = test_device(0);
	dxs_handle handle, other;

	assert_ok(try_publish(device, "frame", &handle));
	const struct table_paths paths = table_paths();
	const struct census before = census_take();
	const struct peer flooder = start(flood, &paths);

	for (int i = 0; i < 5; i++) {
		const uint64_t began = now_ms();

		/* The program's own calls need the lock that the helper thread answers under. */
		assert_ok(try_publish(device, "other", &other));
		expect_punctual(began, 0);
		expect_served("other");
		assert_ok(dxs_handle_close(other));
		expect_served("frame");
		ck_assert_int_le(count_descriptors(), before.descriptors + MAX_UNREAD);
	}
	peer_kill(flooder);
	census_expect(before, "after the flood");
}
