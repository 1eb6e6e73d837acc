/* SPDX-License-Identifier: MIT */
/* A child of posix_spawn() or system() runs no fork handler, and has every descriptor until exec.
 */
#include "tests/faults/forger.h"
#include "tests/support/task.h"

#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

/* One that never gets as far as exec. */
static pid_t start_child(void)
{
	const pid_t child = _Fork();

	ck_assert_int_ge(child, 0);
	if (child == 0) {
		poll(NULL, 0, PATIENCE_MS);
		_exit(0);
	}
	return child;
}

static void end_child(pid_t child)
{
	kill(child, SIGKILL);
	waitpid(child, NULL, 0);
}

static const char *const names[] = { "frame", "Global\\frame" };

TEST_EACH(a_closed_name_is_free_at_once, NEEDS_NOTHING, names)
{
	struct dxs_device *device = test_device(0);
	dxs_handle handle;

	assert_ok(try_publish(device, names[_i], &handle));
	expect_served(names[_i]);
	const pid_t child = start_child();

	assert_ok(dxs_handle_close(handle));
	assert_error(open_as(BLOCKING, device, names[_i], PATIENCE_MS), DXS_E_INVALIDARG,
		     "not found");
	assert_ok(try_publish(device, names[_i], &handle));
	expect_served(names[_i]);
	end_child(child);
}

static void *end_child_once_the_claim_waits(void *child)
{
	task_await_sleep(getpid());
	end_child(*(pid_t *)child);
	return NULL;
}

/* The claim waits for half a second, which a loaded machine may use up: hence the rounds. */
TEST(a_name_that_was_sent_can_be_published_again, NEEDS_NOTHING)
{
	struct dxs_device *device = test_device(0);
	dxs_result result = DXS_ERROR_NAME_ALREADY_EXISTS;

	for (int round = 0; round < 10 && result == DXS_ERROR_NAME_ALREADY_EXISTS; round++) {
		struct dxs_resource *next = test_texture(device, NT_MUTEX);
		dxs_handle handle;
		pthread_t thread;
		int fd;

		assert_ok(try_publish(device, "frame", &handle));
		assert_ok(dxs_handle_export_fd(handle, &fd));
		close(fd);
		pid_t child = start_child();

		assert_ok(dxs_handle_close(handle));
		ck_assert_uint_eq(count_live_names(device), 1);
		ck_assert_int_eq(
			pthread_create(&thread, NULL, end_child_once_the_claim_waits, &child), 0);
		result = dxs_resource_create_shared_handle(next, NULL, DXS_ACCESS_READ, "frame",
							   &handle);
		pthread_join(thread, NULL);
	}
	assert_ok(result);
}
