/* SPDX-License-Identifier: MIT */
/* The keyed mutex, between processes. */
#include "tests/conformance/conformance.h"

#include <pthread.h>

#define TIMED_OUT .gives = DXS_WAIT_TIMEOUT
#define ABANDONED .gives = DXS_WAIT_ABANDONED

static void start_sharing(enum actor_id last, uint32_t misc_flags)
{
	actors_start(last);
	act(A, CREATE, misc_flags);

	const enum action open = hand_over(B);
	act(B, open);
	for (enum actor_id who = C; who <= last; who++) {
		act(who, TAKE_HANDLE);
		act(who, open);
	}
}

static const struct kind {
	const char *title;
	uint32_t misc;
} kinds[] = {
	{ "MTX-1 MTX-2 MTX-3 MTX-4 MTX-5 MTX-6 by legacy handle", KEYED },
	{ "MTX-1 MTX-2 MTX-3 MTX-4 MTX-5 MTX-6 by NT handle", NT_MUTEX },
};

CASE_EACH(kinds, NEEDS_NOTHING)
{
	start_sharing(B, kinds[_i].misc);

	/* MTX-1, MTX-2 and MTX-5: nobody holds it, and its key is 0. */
	act(A, RELEASE, 1, .gives = INVALID_CALL);
	act(B, ACQUIRE, 1, TIMED_OUT);
	act(B, ACQUIRE, 0);

	/* MTX-3, MTX-4 and MTX-5: nothing but its holder's release moves it. */
	for (uint64_t key = 0; key < 2; key++) {
		act(A, ACQUIRE, key, TIMED_OUT);
		act(A, RELEASE, key, .gives = INVALID_CALL);
		act(B, ACQUIRE, key, .gives = INVALID_CALL);
	}
	act(B, ACQUIRE, 0, .timeout_ms = DXS_INFINITE, .gives = INVALID_CALL);

	/* MTX-6 and MTX-2: any key will do, and then only that one. */
	act(B, RELEASE, 0);
	act(B, ACQUIRE, 0);
	act(B, RELEASE, 5);
	act(B, RELEASE, 6, .gives = INVALID_CALL);
	act(A, ACQUIRE, 0, TIMED_OUT);
	act(A, ACQUIRE, 6, TIMED_OUT);
	act(A, ACQUIRE, 5);
}

CASE("MTX-2 MTX-18 a release hands the texture to the waiter with that key", NEEDS_NOTHING)
{
	start_sharing(C, NT_MUTEX);
	act(C, OPEN, .as = DXS_INTERFACE_KEYED_MUTEX);
	act(A, ACQUIRE, 0);
	act(C, ACQUIRE, 2, .timeout_ms = DXS_INFINITE, .blocks = true);
	act(B, ACQUIRE, 1, .timeout_ms = PATIENCE_MS, .blocks = true);
	act(A, FILL, 1);
	act(A, RELEASE, 1);
	act(B, FINISH);
	act(B, EXPECT, 1);
	act(B, FILL, 2);
	act(B, RELEASE, 2);
	act(C, FINISH);
	act(C, EXPECT, 2);
}

CASE("MTX-7 timeouts are milliseconds, and keys have 64 bits", NEEDS_NOTHING)
{
	static const uint64_t keys[] = { UINT64_C(1) << 32, UINT64_C(1) << 63, UINT64_MAX };

	start_sharing(B, NT_MUTEX);
	const int64_t start = now_ms();
	act(A, ACQUIRE, 1, .timeout_ms = 30, TIMED_OUT);
	ck_assert_int_ge(now_ms() - start, 30);

	act(A, ACQUIRE, 0);
	for (size_t i = 0; i < ARRAY_SIZE(keys); i++) {
		act(A, RELEASE, keys[i]);
		act(B, ACQUIRE, (uint32_t)keys[i], TIMED_OUT);
		act(B, ACQUIRE, keys[i]);
		act(B, RELEASE, 0);
		act(A, ACQUIRE, 0);
	}
}

static const struct ending {
	const char *title;
	uint32_t misc;
	enum action action;
} endings[] = {
	{ "MTX-8 MTX-9 MTX-10 the holder is destroyed, by legacy handle", KEYED, DESTROY },
	{ "MTX-8 MTX-9 MTX-10 the holder is destroyed, by NT handle", NT_MUTEX, DESTROY },
	{ "MTX-9 MTX-11 the holder is killed, by legacy handle", KEYED, DIE },
	{ "MTX-9 MTX-11 the holder is killed, by NT handle", NT_MUTEX, DIE },
};

CASE_EACH(endings, NEEDS_NOTHING)
{
	const struct ending *row = &endings[_i];

	start_sharing(C, row->misc);
	act(B, ACQUIRE, 0);
	act(C, ACQUIRE, 1, .timeout_ms = DXS_INFINITE, .blocks = true);
	act(B, row->action);
	act(C, FINISH, ABANDONED);
	act(C, RELEASE, 0, .gives = INVALID_CALL);
	for (uint64_t key = 0; key < 3; key++) {
		act(A, ACQUIRE, key, ABANDONED);
		act(A, RELEASE, key, .gives = INVALID_CALL);
	}
	act(C, row->misc & NT ? OPEN : OPEN_LEGACY);
	act(C, ACQUIRE, 0, .timeout_ms = DXS_INFINITE, ABANDONED);
}

CASE("MTX-8 MTX-11 the end of one that does not hold it abandons nothing", NEEDS_NOTHING)
{
	start_sharing(C, NT_MUTEX);
	act(B, ACQUIRE, 0);
	act(B, RELEASE, 1);
	act(A, ACQUIRE, 1);
	act(C, ACQUIRE, 2, .timeout_ms = DXS_INFINITE, .blocks = true);
	act(B, DESTROY);
	act(C, DIE);
	act(A, RELEASE, 2);
	act(A, ACQUIRE, 2);
}

static void *acquire_and_exit(void *unused)
{
	act(A, ACQUIRE, 0);
	return unused;
}

CASE("MTX-12 MTX-13 the holder is an object, not a thread or a device", NEEDS_NOTHING)
{
	struct dxs_resource *sibling;
	pthread_t thread;

	start_sharing(B, NT_MUTEX);
	ck_assert_int_eq(pthread_create(&thread, NULL, acquire_and_exit, NULL), 0);
	ck_assert_int_eq(pthread_join(thread, NULL), 0);

	assert_ok(dxs_resource_open(self.device, self.handle, DXS_INTERFACE_RESOURCE, &sibling));
	assert_result(dxs_mutex_acquire(sibling, 0, 0), DXS_WAIT_TIMEOUT);
	assert_result(dxs_mutex_release(sibling, 0), INVALID_CALL);
	dxs_resource_destroy(sibling);
	act(A, DESTROY_DEVICE);

	act(B, ACQUIRE, 0, TIMED_OUT);
	act(A, RELEASE, 1);
	act(B, ACQUIRE, 1);
}

static dxs_result take_a_turn(const struct step *step)
{
	const dxs_result result = dxs_mutex_acquire(self.resource, step->value, PATIENCE_MS);

	return result == DXS_OK ? dxs_mutex_release(self.resource, step->value) : result;
}

CASE("MTX-14 every waiter on one key gets its turn", NEEDS_NOTHING)
{
	start_sharing(C, NT_MUTEX);
	act(A, ACQUIRE, 0);
	act(B, CALL, 1, .function = take_a_turn, .blocks = true);
	act(C, CALL, 1, .function = take_a_turn, .blocks = true);
	act(A, RELEASE, 1);
	act(B, FINISH);
	act(C, FINISH);
}

CASE("MTX-17 the next holder comes after the GPU work of the last", NEEDS_DMABUF | NEEDS_VGEM)
{
	start_sharing(B, NT_MUTEX);

	struct vgem_fence work = vgem_fence_create();
	act(A, ACQUIRE, 0);
	assert_ok(dxs_mutex_release_fenced(self.resource, 1, work.sync_file));
	act(B, ACQUIRE, 1, TIMED_OUT, .words = "GPU");
	act(B, ACQUIRE, 1, .timeout_ms = PATIENCE_MS, .blocks = true);
	vgem_fence_signal(&work);
	act(B, FINISH);
}
