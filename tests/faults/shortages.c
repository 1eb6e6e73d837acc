/* SPDX-License-Identifier: MIT */
/* Runs each errand with nothing to spare, then with one unit more, and so on until it succeeds. */
#include "tests/faults/census.h"
#include "tests/faults/errands.h"
#include "tests/faults/forger.h"
#include "tests/faults/heap.h"
#include "tests/faults/sandbox.h"
#include "tests/support/task.h"

#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <sys/mount.h>
#include <sys/resource.h>
#include <sys/statvfs.h>
#include <unistd.h>

struct shortage {
	void (*begin)(int spare);
	bool (*end)(void); /* true to go on although the errand succeeded */
};

static void *do_nothing(void *data)
{
	return data;
}

/* The C library keeps some things from their first use on, such as the stacks of threads. */
static void warm_up(const struct errand *errand)
{
	pthread_t threads[4];

	for (size_t i = 0; i < ARRAY_SIZE(threads); i++)
		ck_assert_int_eq(pthread_create(&threads[i], NULL, do_nothing, NULL), 0);
	for (size_t i = 0; i < ARRAY_SIZE(threads); i++)
		pthread_join(threads[i], NULL);
	assert_ok(errand_run(errand));
}

/* Returns how many runs failed. */
static int run_short(const struct errand *errand, struct shortage shortage)
{
	const struct peer provider = errand_prepare(errand);
	bool again = true;
	int failures = 0;
	char when[128];

	warm_up(errand);
	const struct census before = census_take();

	for (int spare = 0; again; spare++) {
		shortage.begin(spare);
		const long blocks = heap_blocks();
		const dxs_result result = errand_run(errand);
		const long leaked = heap_blocks() - blocks;
		again = shortage.end() || result != DXS_OK;

		snprintf(when, sizeof(when), "%s with %d to spare", errand->name, spare);
		ck_assert_msg(result == DXS_OK || result == DXS_E_OUTOFMEMORY, "%s gave %s: %s",
			      when, dxs_result_name(result), dxs_last_error());
		ck_assert_msg(leaked == 0, "%s leaked %ld heap blocks", when, leaked);
		ck_assert_msg(spare < 1000, "%s still fails: %s", when, dxs_last_error());
		census_expect(before, when);
		failures += result != DXS_OK;
	}
	if (provider.pid)
		peer_kill(provider);
	return failures;
}

/* How Mesa fares when it runs short is not this library's to promise. */
static const char *why_not_ours(void)
{
	return test_backend() == DXS_BACKEND_GBM ? "would be a test of Mesa" : NULL;
}

static int limited_resource;
static struct rlimit usual_limit;

static void limit(int resource, rlim_t value)
{
	limited_resource = resource;
	getrlimit(resource, &usual_limit);
	setrlimit(resource, &(struct rlimit){ value, usual_limit.rlim_max });
}

static bool unlimit(void)
{
	setrlimit(limited_resource, &usual_limit);
	return false;
}

static void limit_descriptors(int spare)
{
	int end = 0;

	while (fcntl(end, F_GETFD) >= 0 || spare--)
		end++;
	limit(RLIMIT_NOFILE, end);
}

TEST_FULL(of_descriptors, NEEDS_NOTHING, why_not_ours, ERRAND_COUNT)
{
	ck_assert_int_gt(run_short(&errands[_i], (struct shortage){ limit_descriptors, unlimit }),
			 0);
}

static void refuse_one_block(int spare)
{
	heap_limit(spare, 1);
}

static void refuse_all_blocks(int spare)
{
	heap_limit(spare, INT_MAX);
}

static const char *why_no_heap_test(void)
{
	return why_not_ours() ? why_not_ours() : heap_unavailable();
}

TEST_FULL(of_heap, NEEDS_NOTHING, why_no_heap_test, ERRAND_COUNT)
{
	ck_assert_int_gt(
		run_short(&errands[_i], (struct shortage){ refuse_one_block, heap_unlimit }), 0);
}

TEST_FULL(of_heap_for_good, NEEDS_NOTHING, why_no_heap_test, ERRAND_COUNT)
{
	ck_assert_int_gt(
		run_short(&errands[_i], (struct shortage){ refuse_all_blocks, heap_unlimit }), 0);
}

static void limit_address_space(int spare)
{
	limit(RLIMIT_AS, task_status(getpid(), "VmSize", 10) * 1024 + spare * getpagesize());
}

TEST_FULL(of_address_space, NEEDS_NO_SANITIZER, why_not_ours, 1)
{
	int failures = 0;

	for (size_t i = 0; i < ERRAND_COUNT; i++)
		failures +=
			run_short(&errands[i], (struct shortage){ limit_address_space, unlimit });
	ck_assert_int_gt(failures, 0);
}

static void limit_threads(int spare)
{
	/* The limit counts all of the user's tasks, so none is the only number to be sure of. */
	limit(RLIMIT_NPROC, spare ? usual_limit.rlim_cur : 0);
}

TEST_FULL(of_threads, NEEDS_NO_SANITIZER, why_not_ours, ERRAND_COUNT)
{
	if (geteuid() == 0)
		become_user(USER_A, 0);
	ck_assert_int_eq(run_short(&errands[_i], (struct shortage){ limit_threads, unlimit }),
			 errands[_i].needs_thread);
}

static void remount(const char *option, unsigned long long value)
{
	char text[64];

	snprintf(text, sizeof(text), "%s=%llu", option, value);
	ck_assert_int_eq(mount(NULL, test_runtime_dir(), NULL, MS_REMOUNT, text), 0);
}

/* With the user's folder and serial number gone, so that making them is among the steps. */
static struct statvfs empty_table(void)
{
	struct statvfs fs;
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/dxshare-0/serial", test_runtime_dir());
	unlink(path);
	*strrchr(path, '/') = '\0';
	rmdir(path);
	ck_assert_int_eq(statvfs(test_runtime_dir(), &fs), 0);
	return fs;
}

static void limit_inodes(int spare)
{
	const struct statvfs fs = empty_table();

	remount("nr_inodes", fs.f_files - fs.f_ffree + spare);
}

static void limit_blocks(int spare)
{
	const struct statvfs fs = empty_table();

	remount("nr_blocks", fs.f_blocks - fs.f_bfree + spare);
}

static bool make_room(void)
{
	remount("nr_inodes", 100);
	remount("nr_blocks", 100);
	return false;
}

static const char *why_no_sandbox(void)
{
	return why_not_ours() ? why_not_ours() : sandbox_unavailable();
}

TEST_FULL(of_tmpfs_space, NEEDS_ROOT, why_no_sandbox, 1)
{
	sandbox_own_mounts();
	ck_assert_int_eq(mount("tmpfs", test_runtime_dir(), "tmpfs", 0, NULL), 0);
	/* A size of 0 would mean no limit, so one block is always taken. */
	const int ballast = open(test_runtime_dir(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0600);
	ck_assert_int_eq(write(ballast, "", 1), 1);

	for (const struct errand *errand = errands; errand < errands + ERRAND_COUNT; errand++) {
		if (!errand->writes_table)
			continue;
		ck_assert_int_gt(run_short(errand, (struct shortage){ limit_inodes, make_room }),
				 0);
		ck_assert_int_gt(run_short(errand, (struct shortage){ limit_blocks, make_room }),
				 0);
	}
}

static void publish_then_run_out(int socket, const void *data)
{
	dxs_handle handle;

	(void)data;
	assert_ok(try_publish(test_device(0), "frame", &handle));
	limit_descriptors(0);
	tell(socket, 0);
	hear(socket);
	unlimit();
	hear(socket);
}

TEST(a_holder_with_no_descriptor_answers_once_it_has_one, NEEDS_NOTHING)
{
	const struct peer holder = peer_start(publish_then_run_out, NULL);
	struct dxs_device *device = test_device(0);

	hear(holder.socket);
	assert_runs_out(open_as(BLOCKING, device, "frame", BRIEF_MS), DXS_ERROR_WAIT_TIMEOUT,
			"answered in time");
	tell(holder.socket, 0);
	assert_ok(open_as(BLOCKING, device, "frame", PATIENCE_MS));
	peer_kill(holder);
}

static void hold_then_die(int socket, const void *data)
{
	(void)data;
	assert_ok(dxs_mutex_acquire(test_open(test_device(0), "frame"), 0, 0));
	tell(socket, 0);
	hear(socket);
	task_await_sleep(getppid());
	raise(SIGKILL);
}

TEST(a_waiter_with_no_descriptor_still_learns_of_a_death, NEEDS_NOTHING)
{
	struct dxs_resource *resource = test_texture(test_device(0), NT_MUTEX);

	test_share(resource, "frame");
	const struct peer holder = peer_start(hold_then_die, NULL);

	hear(holder.socket);
	limit(RLIMIT_NOFILE, 3);
	tell(holder.socket, 0);
	assert_result(acquire_as(BLOCKING, resource, 0, PATIENCE_MS), DXS_WAIT_ABANDONED);
	unlimit();
	peer_kill(holder);
}

static const char *const inotify_limits[] = { "instances", "watches" };

TEST_FULL(of_inotify, NEEDS_ROOT | NEEDS_NO_SANITIZER, why_no_sandbox, ARRAY_SIZE(inotify_limits))
{
	const struct dxs_open_options wait = { sizeof(wait), DXS_OPEN_WAIT,
					       .timeout_ms = DXS_INFINITE };
	struct dxs_event event = { .struct_size = sizeof(event) };
	struct dxs_queue *names, *one_name;
	dxs_handle handle;

	sandbox_forbid_inotify(inotify_limits[_i]);
	struct dxs_device *device = test_device(0);

	assert_ok(dxs_queue_create(&names));
	assert_ok(dxs_queue_create(&one_name));
	assert_ok(dxs_queue_watch_names(names, device, DXS_SCOPE_ALL, NULL, NULL));
	assert_ok(dxs_queue_open_resource(one_name, device, "frame", DXS_ACCESS_READ,
					  DXS_INTERFACE_RESOURCE, &wait, NULL, NULL));
	assert_result(dxs_queue_next(names, &event), DXS_FALSE);
	assert_result(dxs_queue_next(one_name, &event), DXS_FALSE);

	assert_ok(try_publish(device, "frame", &handle));
	ck_assert_uint_eq(test_next_event(names).type, DXS_EVENT_NAME_ADDED);
	assert_ok(dxs_queue_watch_resource_name(one_name, test_next_event(one_name).resource, NULL,
						NULL));
	assert_result(dxs_queue_next(one_name, &event), DXS_FALSE);

	ck_assert_int_eq(unlink(table_paths().entry), 0);
	assert_ok(dxs_resource_open_by_name(device, "frame", DXS_ACCESS_READ,
					    DXS_INTERFACE_RESOURCE, &wait, &event.resource));

	assert_ok(dxs_handle_close(handle));
	assert_result(test_next_event(one_name).result, DXS_ERROR_NOT_FOUND);
	ck_assert_uint_eq(test_next_event(names).type, DXS_EVENT_NAME_REMOVED);
}

/* Inside, the user has another number than the one that its folder is named after. */
static void open_from_sandbox(int socket, const void *data)
{
	(void)socket, (void)data;
	sandbox_enter(CLONE_NEWUSER);
	for (int spare = 0; spare < 8; spare++) {
		struct dxs_device *device = test_device(0);

		limit_descriptors(spare);
		const dxs_result result = open_as(BLOCKING, device, "frame", PATIENCE_MS);
		unlimit();
		if (result != DXS_OK)
			assert_result(result, DXS_E_OUTOFMEMORY);
		assert_ok(open_as(BLOCKING, device, "frame", PATIENCE_MS));
		dxs_device_destroy(device);
	}
}

TEST_FULL(of_descriptors_in_a_user_namespace, NEEDS_ROOT | NEEDS_NO_SANITIZER, why_no_sandbox, 1)
{
	dxs_handle handle;

	become_user(USER_A, 0);
	assert_ok(try_publish(test_device(0), "frame", &handle));
	peer_join(peer_start(open_from_sandbox, NULL));
}
