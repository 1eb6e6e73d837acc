/* SPDX-License-Identifier: MIT */
/* A child must neither keep alive what its parent holds, nor take it away. */
#include "tests/faults/calls.h"
#include "tests/faults/chance.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <sys/prctl.h>
#include <unistd.h>

static struct dxs_device *device;
static struct dxs_resource *resource;
static dxs_handle handle;

static void publish_and_hold(void)
{
	device = test_device(0);
	resource = test_texture(device, NT_MUTEX);
	handle = test_share(resource, "frame");
	assert_ok(dxs_mutex_acquire(resource, 0, 0));
}

static void idle(int socket, const void *data)
{
	(void)data;
	tell(socket, 0);
	pause();
}

/* The echo shows that exec is complete. */
static void execute_cat(int socket, const void *data)
{
	(void)data;
	dup2(socket, STDIN_FILENO);
	dup2(socket, STDOUT_FILENO);
	execlp("cat", "cat", (char *)NULL);
	ck_abort_msg("no cat");
}

static void (*const children[])(int socket, const void *data) = { idle, execute_cat };

static struct peer start_child(int row)
{
	const struct peer child = peer_start(children[row], NULL);

	tell(child.socket, 0);
	hear(child.socket);
	return child;
}

TEST_EACH(a_name_ends_with_the_parents_handle, NEEDS_NOTHING, children)
{
	publish_and_hold();
	const struct peer child = start_child(_i);

	expect_served("frame");
	assert_ok(dxs_handle_close(handle));
	assert_error(open_as(BLOCKING, device, "frame", PATIENCE_MS), DXS_E_INVALIDARG,
		     "not found");
	assert_ok(try_publish(device, "frame", &handle));
	peer_kill(child);
}

static void hold_and_fork(int socket, const void *row)
{
	publish_and_hold();
	const struct peer child = start_child(*(const int *)row);

	/* Or it would end when its socket closes. */
	peer_stop(child);
	tell(socket, child.pid);
	hear(socket);
}

TEST_EACH(a_parents_death_shows_despite_its_child, NEEDS_NOTHING, children)
{
	ck_assert_int_eq(prctl(PR_SET_CHILD_SUBREAPER, 1), 0);
	const struct peer parent = peer_start(hold_and_fork, &_i);
	const struct peer orphan = { (pid_t)hear(parent.socket), -1 };

	device = test_device(0);
	resource = test_open(device, "frame");
	assert_result(acquire_as(BLOCKING, resource, 0, 1), DXS_WAIT_TIMEOUT);
	peer_kill(parent);
	assert_result(acquire_as(BLOCKING, resource, 0, PATIENCE_MS), DXS_WAIT_ABANDONED);
	assert_ok(try_publish(device, "frame", &handle));
	peer_kill(orphan);
}

static void tidy_up(int socket, const void *data)
{
	(void)socket, (void)data;
	ck_assert_int_eq(dxs_mutex_get_state(resource, NULL), DXS_MUTEX_HELD_ELSEWHERE);
	assert_result(dxs_mutex_release(resource, 1), DXS_ERROR_INVALID_CALL);
	assert_ok(dxs_handle_close(handle));
	dxs_resource_destroy(resource);
	dxs_device_destroy(device);
}

TEST(a_child_that_tidies_up_takes_nothing_away, NEEDS_NOTHING)
{
	publish_and_hold();
	peer_join(peer_start(tidy_up, NULL));
	peer_kill(start_child(1));
	ck_assert_int_eq(dxs_mutex_get_state(resource, NULL), DXS_MUTEX_HELD);
	assert_ok(dxs_mutex_release(resource, 0));
	expect_served("frame");
}

static void take_over(int socket, const void *data)
{
	assert_ok(acquire_as(BLOCKING, resource, 1, PATIENCE_MS));
	test_expect(resource, 7);
	assert_ok(try_publish(device, "child's", &handle));
	tell(socket, 0);
	hear(socket);
	execute_cat(socket, data);
}

TEST(a_child_uses_what_it_inherits_until_it_execs, NEEDS_NOTHING)
{
	publish_and_hold();
	test_fill(resource, 7);
	const struct peer child = peer_start(take_over, NULL);

	assert_ok(dxs_mutex_release(resource, 1));
	hear(child.socket);
	assert_ok(open_as(BLOCKING, device, "child's", PATIENCE_MS));
	tell(child.socket, 0);
	assert_result(acquire_as(BLOCKING, resource, 1, PATIENCE_MS), DXS_WAIT_ABANDONED);
	tell(child.socket, 0);
	hear(child.socket);
	assert_ok(try_publish(device, "child's", &handle));
	peer_kill(child);
}

static atomic_bool done;

/* A child that kept any part of a name would make the next publication fail. */
static void *churn(void *data)
{
	(void)data;
	while (!done) {
		dxs_handle own;

		assert_ok(try_publish(device, "busy", &own));
		assert_ok(open_as(BLOCKING, device, "busy", PATIENCE_MS));
		assert_ok(dxs_handle_close(own));
	}
	return NULL;
}

static void open_and_idle(int socket, const void *data)
{
	assert_ok(open_as(BLOCKING, device, "frame", PATIENCE_MS));
	idle(socket, data);
}

/* A sanitizer's own locks may be held at the fork. */
TEST(forking_while_another_thread_publishes, NEEDS_NO_SANITIZER)
{
	struct peer previous = { 0 };
	pthread_t thread;

	publish_and_hold();
	ck_assert_int_eq(pthread_create(&thread, NULL, churn, NULL), 0);
	for (unsigned round = 0; round < chance_rounds(); round++) {
		usleep(chance(500));
		const struct peer child = peer_start(open_and_idle, NULL);

		hear(child.socket);
		if (previous.pid)
			peer_kill(previous);
		previous = child;
	}
	done = true;
	pthread_join(thread, NULL);
	peer_kill(previous);
}
