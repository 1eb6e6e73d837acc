/* SPDX-License-Identifier: MIT */
/* The helper thread, and the library in a process with capabilities. */
#include "tests/api/common.h"

#include <grp.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/capability.h>
#include <sys/prctl.h>
#include <sys/resource.h>

/* Above these, glibc takes signals of its own when the first thread starts. */
#define STANDARD_SIGNALS 0x7fffffffU
#define UNBLOCKABLE (1U << (SIGKILL - 1) | 1U << (SIGSTOP - 1))

static void expect_threads(int expected)
{
	for (int waited = 0; waited < PATIENCE_MS && count_threads() != expected; waited++)
		usleep(1000);
	ck_assert_int_eq(count_threads(), expected);
}

TEST(one_thread_starts_when_needed_and_ends_with_the_last_object, NEEDS_NO_SANITIZER)
{
	const int threads = count_threads();

	for (int run = 0; run < 2; run++) {
		SCOPED(device)
		struct dxs_device *device =
			device_with(SIZED(dxs_device_options, .backend = DXS_BACKEND_MEMFD));
		SCOPED(fence) struct dxs_fence *fence = make_fence(device, 0);
		SCOPED(handle) dxs_handle unnamed = share_fence(fence, NULL);

		expect_threads(threads);
		SCOPED(handle) dxs_handle first = share_fence(fence, "first");
		SCOPED(handle) dxs_handle second = share_fence(fence, "second");
		ck_assert_int_eq(count_threads(), threads + 1);
		assert_result(dxs_fence_open_by_name(device, "first", READ, NULL, NULL), DXS_FALSE);
	}
	expect_threads(threads);
}

TEST(the_thread_takes_no_signal_and_the_process_gains_no_handler, NEEDS_NOTHING)
{
	const uint64_t caught = task_status(getpid(), "SigCgt", 16) & STANDARD_SIGNALS;
	const uint64_t ignored = task_status(getpid(), "SigIgn", 16) & STANDARD_SIGNALS;
	const uint64_t blocked = task_status(getpid(), "SigBlk", 16);

	act(A, CREATE, NT_MUTEX);
	act(A, SHARE, .name = "frame");
	ck_assert_uint_eq(task_status(task_find_helper(getpid()), "SigBlk", 16) & STANDARD_SIGNALS,
			  STANDARD_SIGNALS & ~UNBLOCKABLE);
	ck_assert_uint_eq(task_status(getpid(), "SigCgt", 16) & STANDARD_SIGNALS, caught);
	ck_assert_uint_eq(task_status(getpid(), "SigIgn", 16) & STANDARD_SIGNALS, ignored);
	ck_assert_uint_eq(task_status(getpid(), "SigBlk", 16), blocked);
}

static void set_capabilities(const char *text)
{
	cap_t capabilities = cap_from_text(text);

	ck_assert_int_eq(cap_set_proc(capabilities), 0);
	cap_free(capabilities);
}

/* As a service manager starts a compositor: an ordinary user, with an ambient capability. */
static void become_capable_user(cap_value_t capability)
{
	char text[16];

	ck_assert_int_eq(prctl(PR_SET_KEEPCAPS, 1), 0);
	become_user(USER_A, 0);
	snprintf(text, sizeof(text), "%d=eip", capability);
	set_capabilities(text);
	ck_assert_int_eq(cap_set_ambient(capability, CAP_SET), 0);
}

TEST(the_thread_drops_a_capability_and_still_answers, NEEDS_ROOT)
{
	static const char *const sets[] = { "CapEff", "CapPrm", "CapInh", "CapAmb" };

	actors_start(B);
	act(B, BECOME, USER_A);
	become_capable_user(CAP_KILL);
	SCOPED(device)
	struct dxs_device *device =
		device_with(SIZED(dxs_device_options, .backend = DXS_BACKEND_MEMFD,
				  .runtime_dir = test_runtime_dir()));
	SCOPED(fence) struct dxs_fence *fence = make_fence(device, 0);
	SCOPED(handle) dxs_handle handle = share_fence(fence, "done");

	for (size_t i = 0; i < ARRAY_SIZE(sets); i++) {
		ck_assert_uint_eq(task_status(task_find_helper(getpid()), sets[i], 16), 0);
		ck_assert_uint_eq(task_status(getpid(), sets[i], 16), 1U << CAP_KILL);
	}
	act(B, OPEN_FENCE_NAME, .name = "done");
}

TEST(a_process_with_capabilities_ignores_the_environment, NEEDS_ROOT)
{
	const struct dxs_device_options memfd =
		SIZED(dxs_device_options, .backend = DXS_BACKEND_MEMFD);
	struct dxs_device *refused;

	setenv("DXSHARE_DEVICE", "/dev/null", 1);
	become_capable_user(CAP_KILL);
	SCOPED(device) struct dxs_device *device = device_with(memfd);
	ck_assert_str_eq(device_info(device).runtime_dir, "/dev/shm");
	ck_assert_ptr_nonnull(strstr(dxs_last_error(), "is ignored"));

	set_capabilities("=");
	assert_invalid(dxs_device_create(&memfd, &refused), "/dev/null");
}

static const char *where_choosing_is_quick(void)
{
	return vgem_node() ? on_gbm() : NULL;
}

TEST_FULL(a_process_with_capabilities_chooses_its_own_back_end, NEEDS_ROOT, where_choosing_is_quick,
	  1)
{
	setenv("DXSHARE_BACKEND", "nonsense", 1);
	become_capable_user(CAP_KILL);
	SCOPED(device) struct dxs_device *device = device_with(SIZED(dxs_device_options));

	ck_assert_ptr_nonnull(strstr(device_info(device).reason, "the first that works"));
}

static const cap_value_t harmless[] = { CAP_WAKE_ALARM, CAP_BLOCK_SUSPEND, CAP_SYS_NICE };

TEST_EACH(a_harmless_capability_leaves_the_environment_in_force, NEEDS_ROOT, harmless)
{
	become_capable_user(harmless[_i]);
	SCOPED(device)
	struct dxs_device *device =
		device_with(SIZED(dxs_device_options, .backend = DXS_BACKEND_MEMFD));

	ck_assert_str_eq(device_info(device).runtime_dir, test_runtime_dir());
}

TEST(the_process_can_change_its_ids_while_the_thread_runs, NEEDS_ROOT)
{
	actors_start(B);
	act(A, CREATE, NT_MUTEX);
	act(A, SHARE, .name = "frame");
	/* So that the thread that hears of deaths runs too. */
	act(A, ACQUIRE, 1, .timeout_ms = MOMENT_MS, .gives = DXS_WAIT_TIMEOUT);
	const pid_t helper = task_find_helper(getpid());

	ck_assert_uint_eq(task_status(helper, "CapPrm", 16), 1U << CAP_SETUID | 1U << CAP_SETGID);
	ck_assert_int_eq(seteuid(USER_A), 0);
	ck_assert_int_eq(seteuid(0), 0);
	ck_assert_int_eq(setgroups(0, NULL), 0);
	ck_assert_int_eq(setgid(USER_A), 0);
	ck_assert_int_eq(setuid(USER_A), 0);
	ck_assert_uint_eq(task_status(helper, "Uid", 10), USER_A);
	ck_assert_uint_eq(task_status(helper, "CapPrm", 16), 0);
	act(B, OPEN_NAME, .name = "frame");
}

static void *publish_in_background(void *fence)
{
	static dxs_handle handle;
	cpu_set_t one;

	CPU_ZERO(&one);
	CPU_SET(sched_getcpu(), &one);
	ck_assert_int_eq(sched_setaffinity(0, sizeof(one), &one), 0);
	ck_assert_int_eq(setpriority(PRIO_PROCESS, 0, 19), 0);
	ck_assert_int_eq(sched_setscheduler(0, SCHED_IDLE, &(struct sched_param){ 0 }), 0);
	handle = share_fence(fence, "done");
	return &handle;
}

static void expect_helper_scheduled_as_we_are(void)
{
	const pid_t helper = task_find_helper(getpid());
	cpu_set_t ours, its;

	ck_assert_int_eq(sched_getaffinity(0, sizeof(ours), &ours), 0);
	ck_assert_int_eq(sched_getaffinity(helper, sizeof(its), &its), 0);
	ck_assert(CPU_EQUAL(&ours, &its));
	ck_assert_int_eq(sched_getscheduler(helper), sched_getscheduler(0));
	ck_assert_int_eq(getpriority(PRIO_PROCESS, helper), getpriority(PRIO_PROCESS, 0));
}

static dxs_handle start_helper_from_background(struct dxs_fence *fence)
{
	pthread_t thread;
	void *handle;

	ck_assert_int_eq(pthread_create(&thread, NULL, publish_in_background, fence), 0);
	pthread_join(thread, &handle);
	return *(dxs_handle *)handle;
}

TEST(the_thread_is_scheduled_as_the_process_is, NEEDS_ROOT)
{
	SCOPED(fence) struct dxs_fence *fence = make_fence(actor_device(), 0);
	SCOPED(handle) dxs_handle handle = start_helper_from_background(fence);

	expect_helper_scheduled_as_we_are();
}

TEST(a_thread_that_cannot_leave_the_background_is_replaced, NEEDS_NO_SANITIZER)
{
	if (geteuid() == 0)
		become_user(USER_A, 0);
	SCOPED(device)
	struct dxs_device *device =
		device_with(SIZED(dxs_device_options, .backend = DXS_BACKEND_MEMFD));
	SCOPED(fence) struct dxs_fence *fence = make_fence(device, 0);
	const int threads = count_threads();
	SCOPED(handle) dxs_handle handle = start_helper_from_background(fence);
	SCOPED(fence) struct dxs_fence *next = make_fence(device, 0);

	expect_threads(threads + 1);
	expect_helper_scheduled_as_we_are();
	assert_result(dxs_fence_open_by_name(device, "done", READ, NULL, NULL), DXS_FALSE);
}
