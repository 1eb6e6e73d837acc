/* SPDX-License-Identifier: MIT */
/* A descriptor that blocks whoever closes it last, in each place where a peer can leave one. */
#include "tests/faults/forger.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

enum place {
	AS_BUFFER,
	AS_ENTRY,
	INSIDE_A_SOCKET,
	BEHIND_THE_ANSWER,
};

static const enum place in_handle[] = { AS_BUFFER, AS_ENTRY, INSIDE_A_SOCKET };
static const enum place in_answer[] = { AS_BUFFER, INSIDE_A_SOCKET, BEHIND_THE_ANSWER };

static void await_stop(struct peer peer)
{
	siginfo_t info;

	waitid(P_PID, peer.pid, &info, WSTOPPED | WEXITED | WNOWAIT);
	if (info.si_code != CLD_STOPPED)
		peer_kill(peer);
}

/* Leaves the message with the only reference to fd. */
static void send_last_reference(int socket, int fd)
{
	const struct forgery note = { .size = 1, .fds = { fd }, .fd_count = 1 };

	ck_assert(forgery_send(socket, &note));
	close(fd);
}

static void plant(int socket, struct forgery *forgery, enum place place)
{
	int trap = lingering_socket(), pair[2];

	if (place == BEHIND_THE_ANSWER) {
		ck_assert(forgery_send(socket, forgery));
		send_last_reference(socket, trap);
		return;
	}
	if (place == INSIDE_A_SOCKET) {
		ck_assert_int_eq(socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, pair), 0);
		send_last_reference(pair[0], trap);
		trap = pair[1];
	}
	forgery->fds[place == AS_ENTRY ? ENTRY_FD : BUFFER_FD] = trap;
	ck_assert(forgery_send(socket, forgery));
	close(trap);
}

static void plant_in_handle(int socket, const void *place)
{
	struct forgery forgery;
	dxs_handle handle;

	assert_ok(try_publish(test_device(0), "frame", &handle));
	forgery_capture(handle, &forgery);
	plant(socket, &forgery, *(const enum place *)place);
	raise(SIGSTOP);
}

TEST_EACH(in_a_handle, NEEDS_NOTHING, in_handle)
{
	const struct peer planter = peer_start(plant_in_handle, &in_handle[_i]);
	dxs_handle handle;

	await_stop(planter);
	const uint64_t start = now_ms();
	const dxs_result result = dxs_handle_receive(planter.socket, BRIEF_MS, &handle);

	if (result == DXS_OK && in_handle[_i] == AS_ENTRY)
		assert_ok(dxs_handle_close(handle));
	else
		assert_result(result, DXS_E_INVALIDARG);
	expect_punctual(start, BRIEF_MS);
	peer_kill(planter);
}

static const int second_part_flags[] = { 0, MSG_OOB };

/* A stream is read in two parts, the header first. */
TEST_EACH(in_the_second_part_of_a_message, NEEDS_NOTHING, second_part_flags)
{
	const size_t first = sizeof(struct format_header);
	struct forgery forgery, rest = { .size = 1, .fds = { lingering_socket() }, .fd_count = 1 };
	dxs_handle handle;
	int pair[2];

	forgery_init(&forgery);
	ck_assert_int_eq(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair), 0);
	ck_assert_int_eq(write(pair[0], forgery.bytes, first), first);
	/* A kernel without out-of-band data on Unix sockets refuses the flag. */
	rest.send_flags = second_part_flags[_i];
	if (!forgery_send(pair[0], &rest)) {
		rest.send_flags = 0;
		ck_assert(forgery_send(pair[0], &rest));
	}
	close(rest.fds[0]);
	ck_assert_int_eq(write(pair[0], forgery.bytes, 1), 1);

	const uint64_t start = now_ms();
	assert_error(dxs_handle_receive(pair[1], 0, &handle), DXS_E_INVALIDARG, "malformed");
	expect_punctual(start, 0);
}

static void plant_in_answer(int socket, const void *place)
{
	const int listener = impersonate("frame");
	struct forgery forgery;

	forgery_init(&forgery);
	tell(socket, 0);
	hear(socket);
	plant(accept(listener, NULL, NULL), &forgery, *(const enum place *)place);
	raise(SIGSTOP);
}

/* Through a queue, so that the answer is not read until the planter has let go. */
TEST_EACH(in_an_answer, NEEDS_NOTHING, in_answer)
{
	const struct peer planter = peer_start(plant_in_answer, &in_answer[_i]);
	struct dxs_event event = { .struct_size = sizeof(event) };
	struct dxs_queue *queue;

	hear(planter.socket);
	assert_ok(dxs_queue_create(&queue));
	assert_ok(dxs_queue_open_resource(queue, test_device(0), "frame", DXS_ACCESS_READ,
					  DXS_INTERFACE_RESOURCE, NULL, NULL, NULL));
	assert_result(dxs_queue_next(queue, &event), DXS_FALSE);
	tell(planter.socket, 0);
	await_stop(planter);

	const uint64_t start = now_ms();
	assert_result(test_next_event(queue).result,
		      in_answer[_i] == BEHIND_THE_ANSWER ? DXS_OK : DXS_E_INVALIDARG);
	dxs_queue_destroy(queue);
	expect_punctual(start, 0);
	peer_kill(planter);
}

static void close_when_told(int socket, dxs_handle handle)
{
	raise(SIGSTOP);
	hear(socket);

	const uint64_t start = now_ms();
	assert_ok(dxs_handle_close(handle));
	expect_punctual(start, 0);
}

static void answer_then_close(int socket, const void *data)
{
	dxs_handle handle;

	(void)data;
	assert_ok(try_publish(test_device(0), "frame", &handle));
	close_when_told(socket, handle);
}

static void close_unanswered(int socket, const void *data)
{
	struct forgery held;
	dxs_handle handle;

	(void)data;
	assert_ok(try_publish(test_device(0), "frame", &handle));
	/* A listener that has been made blocking is no longer answered. */
	forgery_capture(handle, &held);
	ck_assert_int_eq(fcntl(held.fds[LISTENER_FD], F_SETFL, 0), 0);
	close(held.fds[LISTENER_FD]);
	close_when_told(socket, handle);
}

static void (*const holders[])(int socket, const void *data) = { answer_then_close,
								 close_unanswered };

/* An opener has nothing to say, but nothing stops it from sending before it is accepted. */
TEST_EACH(in_a_connection, NEEDS_NOTHING, holders)
{
	const struct peer holder = peer_start(holders[_i], NULL);

	await_stop(holder);
	const struct table_paths paths = table_paths();
	const int connection = connect_raw(&paths);

	send_last_reference(connection, lingering_socket());
	close(connection);
	kill(holder.pid, SIGCONT);
	if (holders[_i] == answer_then_close)
		expect_served("frame");
	tell(holder.socket, 0);
	peer_join(holder);
}
