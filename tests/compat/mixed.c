/* SPDX-License-Identifier: MIT */
/*
 * Release 1.0 and today's library as each other's peers. A test runs twice, with the roles
 * exchanged. tests/stages/compat.sh sets $DXS_TEST_PEER, and the folders of the two libraries in
 * $DXS_TEST_RELEASED and $DXS_TEST_CURRENT.
 */
#include "tests/compat/orders.h"
#include "tests/support/support.h"
#include "tests/support/task.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

static const char *const libraries[] = { "DXS_TEST_RELEASED", "DXS_TEST_CURRENT" };

static const char *with_the_release(void)
{
	return getenv("DXS_TEST_PEER") ? NULL : "needs the compat stage";
}

#define BOTH_WAYS(name, needs) TEST_FULL(name, needs, with_the_release, ARRAY_SIZE(libraries))

static int between[2];
static int work_fd = -1;

static void run_peer(int socket, const void *data)
{
	const int side = *(const int *)data;
	const char *program = getenv("DXS_TEST_PEER"), *folder = getenv(libraries[side]);

	ck_assert(program && folder);
	dup2(socket, ORDERS_FD);
	dup2(between[side], OTHER_PEER_FD);
	if (work_fd >= 0)
		dup2(work_fd, WORK_FD);
	setenv("LD_LIBRARY_PATH", folder, 1);
	/* With such a node, today's fences have a timeline syncobj. */
	execl(program, "peer", test_timeline_node(), (char *)NULL);
	ck_abort_msg("cannot run %s", program);
}

static struct answer read_answer(struct peer peer)
{
	struct answer answer;

	ck_assert_int_eq(recv(peer.socket, &answer, sizeof(answer), MSG_WAITALL), sizeof(answer));
	return answer;
}

static void begin(struct peer peer, enum verb verb, uint64_t value, const char *text)
{
	struct order order = { .verb = verb, .value = value };

	snprintf(order.text, sizeof(order.text), "%s", text);
	ck_assert_int_eq(write(peer.socket, &order, sizeof(order)), sizeof(order));
	read_answer(peer);
}

static void block_in(struct peer peer, enum verb verb, uint64_t value)
{
	begin(peer, verb, value, "");
	task_await_sleep(peer.pid);
}

static uint64_t finish_at(int line, struct peer peer, dxs_result expected)
{
	const struct answer answer = read_answer(peer);

	ck_assert_msg(answer.result == expected, "line %d: %s: %s", line,
		      dxs_result_name(answer.result), answer.error);
	return answer.value;
}

#define finish(peer, expected) finish_at(__LINE__, peer, expected)
#define ask(peer, verb, value) (begin(peer, verb, value, ""), finish(peer, DXS_OK))
#define ask_name(peer, verb, name, expected) (begin(peer, verb, 0, name), finish(peer, expected))

static struct peer start_peer(int side)
{
	const struct peer peer = peer_start(run_peer, &side);

	ask_name(peer, USES_LIBRARY_IN, getenv(libraries[side]), DXS_OK);
	return peer;
}

static struct peer one, other;

static void start_peers(int first_side)
{
	ck_assert_int_eq(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, between), 0);
	one = start_peer(first_side);
	other = start_peer(!first_side);
}

static void publish_frame(const char *name)
{
	ask(one, CREATE, NT_MUTEX);
	ask(one, WRITE_TEXEL, 7);
	ask_name(one, PUBLISH, name, DXS_OK);
}

BOTH_WAYS(names, NEEDS_NOTHING)
{
	static const char *const names[] = { "fr\xc3\xa4me", "Global\\frame" };

	start_peers(_i);
	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		publish_frame(names[i]);
		ask_name(other, OPEN_NAME, names[i], DXS_OK);
		ck_assert_uint_eq(ask(other, READ_TEXEL, 0), 7);
		ask(other, CREATE, NT_MUTEX);
		ask_name(other, PUBLISH, names[i], DXS_ERROR_NAME_ALREADY_EXISTS);
		ask(one, CLOSE, 0);
		ask_name(other, PUBLISH, names[i], DXS_OK);
	}
}

TEST_FULL(the_release_refuses_a_newer_format_with_an_error, NEEDS_NOTHING, with_the_release, 1)
{
	start_peers(1);
	ask(one, CREATE_IN_FORMAT, DXS_FORMAT_XBGR8888);
	ask_name(one, PUBLISH, "frame", DXS_OK);
	ask_name(other, OPEN_NAME, "frame", DXS_E_INVALIDARG);
}

BOTH_WAYS(a_dead_publishers_name_is_free, NEEDS_NOTHING)
{
	start_peers(_i);
	publish_frame("frame");
	peer_kill(one);
	ask_name(other, OPEN_NAME, "frame", DXS_E_INVALIDARG);
	ask(other, CREATE, NT_MUTEX);
	ask_name(other, PUBLISH, "frame", DXS_OK);
}

BOTH_WAYS(a_queue_watches_and_opens_names, NEEDS_NOTHING)
{
	start_peers(_i);
	ask(other, WATCH, 0);
	publish_frame("frame");
	ck_assert_uint_eq(ask(other, COUNT_NAMES, 0), 1);
	begin(other, AWAIT_NAME_EVENT, DXS_EVENT_NAME_ADDED, "frame");
	finish(other, DXS_OK);
	ask_name(other, OPEN_NAME_QUEUED, "frame", DXS_OK);
	ck_assert_uint_eq(ask(other, READ_TEXEL, 0), 7);
	ask(one, CLOSE, 0);
	begin(other, AWAIT_NAME_EVENT, DXS_EVENT_NAME_REMOVED, "frame");
	finish(other, DXS_OK);
}

TEST_FULL(the_release_lists_a_swap_chain_but_refuses_to_open_it, NEEDS_NOTHING, with_the_release, 1)
{
	struct dxs_swapchain *chain;

	start_peers(1);
	ask(other, WATCH, 0);
	assert_ok(dxs_swapchain_create(test_device(0), NULL, "game", &chain));
	begin(other, AWAIT_NAME_EVENT, DXS_EVENT_NAME_ADDED, "game");
	finish(other, DXS_OK);
	begin(other, OPEN_NAME, 0, "game");
	const struct answer refusal = read_answer(other);
	ck_assert_int_eq(refusal.result, DXS_E_INVALIDARG);
	ck_assert_msg(strstr(refusal.error, "neither a resource nor a fence"), "%s", refusal.error);

	publish_frame("frame");
	ck_assert_uint_eq(ask(other, COUNT_NAMES, 0), 2);
	begin(other, AWAIT_NAME_EVENT, DXS_EVENT_NAME_ADDED, "frame");
	finish(other, DXS_OK);
	dxs_swapchain_destroy(chain);
}

BOTH_WAYS(a_legacy_handle_outlives_its_creator, NEEDS_NOTHING)
{
	start_peers(_i);
	ask(one, CREATE, DXS_MISC_SHARED);
	ask(one, WRITE_TEXEL, 7);
	const uint64_t handle = ask(one, GET_LEGACY, 0);
	ask(other, OPEN_LEGACY, handle);
	ck_assert_uint_eq(ask(other, READ_TEXEL, 0), 7);

	peer_kill(one);
	one = start_peer(_i);
	ask(one, OPEN_LEGACY, handle);
	ck_assert_uint_eq(ask(one, READ_TEXEL, 0), 7);
}

BOTH_WAYS(a_sent_handle_carries_its_name, NEEDS_NOTHING)
{
	start_peers(_i);
	publish_frame("frame");
	ask(one, SEND, 0);
	ask(other, RECEIVE, 0);
	ask(other, OPEN_HANDLE, 0);
	ask(other, WRITE_TEXEL, 8);
	ask(one, CLOSE, 0);
	ask_name(one, OPEN_NAME, "frame", DXS_OK);
	ck_assert_uint_eq(ask(one, READ_TEXEL, 0), 8);
}

BOTH_WAYS(the_mutex_wakes_threads_and_queues_at_a_release_and_at_a_death, NEEDS_NOTHING)
{
	const uint64_t key = UINT64_C(0x1234567800000009);

	for (enum verb acquire = ACQUIRE; acquire <= ACQUIRE_QUEUED; acquire++) {
		start_peers(_i);
		publish_frame("frame");
		ask_name(other, OPEN_NAME, "frame", DXS_OK);
		ask(one, ACQUIRE, 0);
		block_in(other, acquire, key);
		ask(one, RELEASE, key);
		finish(other, DXS_OK);
		ask(other, RELEASE, 0);

		ask(one, ACQUIRE, 0);
		block_in(other, acquire, key);
		peer_kill(one);
		finish(other, DXS_WAIT_ABANDONED);
		peer_kill(other);
	}
}

/* Two of today's take turns in the line, which the two of release 1.0 know nothing of. */
BOTH_WAYS(rivals_for_one_key_exclude_each_other_and_all_finish, NEEDS_NOTHING)
{
	const uint64_t rounds = 150;

	start_peers(_i);
	publish_frame("frame");
	const struct peer rivals[] = { one, other, start_peer(0), start_peer(1) };

	for (size_t i = 1; i < ARRAY_SIZE(rivals); i++)
		ask_name(rivals[i], OPEN_NAME, "frame", DXS_OK);
	for (size_t i = 0; i < ARRAY_SIZE(rivals); i++)
		begin(rivals[i], COUNT, rounds, "");
	for (size_t i = 0; i < ARRAY_SIZE(rivals); i++)
		finish(rivals[i], DXS_OK);
	ck_assert_uint_eq(ask(one, READ_TEXEL, 0), 7 + ARRAY_SIZE(rivals) * rounds);
}

static void share_fence_by_name(void)
{
	ask(one, CREATE_FENCE, 0);
	ask_name(one, PUBLISH_FENCE, "done", DXS_OK);
	ask_name(other, OPEN_FENCE_NAME, "done", DXS_OK);
}

BOTH_WAYS(a_fence_opens_by_name_and_by_handle_and_wakes_its_waiters, NEEDS_NOTHING)
{
	start_peers(_i);
	share_fence_by_name();
	block_in(other, WAIT, 1);
	ask(one, SIGNAL, 2);
	ck_assert_uint_eq(finish(other, DXS_OK), 2);

	ask(one, SEND, 0);
	ask(other, RECEIVE, 0);
	ask(other, OPEN_FENCE_HANDLE, 0);
	block_in(other, WAIT_QUEUED, 3);
	ask(one, SIGNAL, 3);
	ck_assert_uint_eq(finish(other, DXS_OK), 3);
}

BOTH_WAYS(a_signal_behind_gpu_work_arrives, NEEDS_VGEM)
{
	struct vgem_fence work = vgem_fence_create();

	work_fd = work.sync_file;
	start_peers(_i);
	share_fence_by_name();
	ask(one, SIGNAL_AFTER_WORK, 1);
	ck_assert_uint_eq(ask(other, WAIT, 0), 0);
	block_in(other, WAIT, 1);
	vgem_fence_signal(&work);
	ck_assert_uint_eq(finish(other, DXS_OK), 1);
}

BOTH_WAYS(the_death_of_a_signaller_loses_the_fence, NEEDS_VGEM)
{
	work_fd = vgem_fence_create().sync_file;
	start_peers(_i);
	share_fence_by_name();
	ask(one, SIGNAL_AFTER_WORK, 1);
	block_in(other, WAIT_QUEUED, 1);
	peer_kill(one);
	ck_assert_uint_eq(finish(other, DXS_OK), DXS_FENCE_LOST);
}
