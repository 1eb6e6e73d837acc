/* SPDX-License-Identifier: MIT */
/* The helper thread, and the library in a process with capabilities. */
#include "tests/api/common.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/capability.h>
#include <sys/prctl.h>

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
static void become_capable_user(void)
{
	ck_assert_int_eq(prctl(PR_SET_KEEPCAPS, 1), 0);
	become_user(USER_A, 0);
	set_capabilities("cap_kill=eip");
	ck_assert_int_eq(cap_set_ambient(CAP_KILL, CAP_SET), 0);
}

TEST(the_thread_drops_a_capability_and_still_answers, NEEDS_ROOT)
{
	static const char *const sets[] = { "CapEff", "CapPrm", "CapInh", "CapAmb" };

	actors_start(B);
	act(B, BECOME, USER_A);
	become_capable_user();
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
	become_capable_user();
	SCOPED(device) struct dxs_device *device = device_with(memfd);
	ck_assert_str_eq(device_info(device).runtime_dir, "/dev/shm");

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
	become_capable_user();
	SCOPED(device) struct dxs_device *device = device_with(SIZED(dxs_device_options));

	ck_assert_ptr_nonnull(strstr(device_info(device).reason, "the first that works"));
}
