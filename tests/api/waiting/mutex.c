/* SPDX-License-Identifier: MIT */
#include "tests/api/common.h"

#include <linux/filter.h>
#include <linux/seccomp.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>

static void expect_state(struct dxs_resource *resource, enum dxs_mutex_state state, uint64_t key)
{
	uint64_t latest = ~key;

	ck_assert_int_eq(dxs_mutex_get_state(resource, &latest), state);
	ck_assert_uint_eq(latest, key);
}

TEST(the_state_follows_the_holder, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	SCOPED(resource) struct dxs_resource *twin = open_twin(device, texture, READ);

	expect_state(texture, DXS_MUTEX_FREE, 0);
	assert_ok(dxs_mutex_acquire(texture, 0, 0));
	expect_state(texture, DXS_MUTEX_HELD, 0);
	expect_state(twin, DXS_MUTEX_HELD_ELSEWHERE, 0);
	assert_error(dxs_mutex_acquire(texture, 0, DXS_INFINITE), DXS_ERROR_INVALID_CALL,
		     "already holds");
	assert_error(dxs_mutex_release(twin, 1), DXS_ERROR_INVALID_CALL, "does not hold");
	assert_ok(dxs_mutex_release(texture, UINT64_MAX));
	expect_state(twin, DXS_MUTEX_FREE, UINT64_MAX);
	assert_ok(dxs_mutex_acquire(twin, UINT64_MAX, 0));
	drop_resource(&twin);
	ck_assert_int_eq(dxs_mutex_get_state(texture, NULL), DXS_MUTEX_ABANDONED);
}

TEST(a_plain_texture_has_no_mutex, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_PLAIN);
	int sync_file = 0;

	expect_state(texture, DXS_MUTEX_NONE, 0);
	assert_error(dxs_mutex_acquire(texture, 0, 0), DXS_E_NOINTERFACE, "SHARED_KEYEDMUTEX");
	assert_result(dxs_mutex_acquire_fenced(texture, 0, 0, &sync_file), DXS_E_NOINTERFACE);
	ck_assert_int_eq(sync_file, -1);
	assert_result(dxs_mutex_release(texture, 0), DXS_E_NOINTERFACE);
	assert_result(dxs_mutex_release_fenced(texture, 0, -1), DXS_E_NOINTERFACE);
}

TEST(all_64_bits_of_a_key_count, NEEDS_NOTHING)
{
	const uint64_t key = UINT64_C(0x0123456789abcdef);
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);

	assert_ok(dxs_mutex_acquire(texture, 0, 0));
	assert_ok(dxs_mutex_release(texture, key));
	for (int bit = 0; bit < 64; bit++)
		assert_result(dxs_mutex_acquire(texture, key ^ UINT64_C(1) << bit, 0),
			      DXS_WAIT_TIMEOUT);
	assert_ok(dxs_mutex_acquire(texture, key, 0));
}

static void ignore_signal(int number)
{
	(void)number;
}

TEST(a_timeout_lasts_its_time_whatever_signals_arrive, NEEDS_NOTHING)
{
	struct sigevent event = { .sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGUSR1 };
	const struct itimerspec often = { { 0, 5000000 }, { 0, 5000000 } };
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	timer_t timer;

	ck_assert_int_eq(
		sigaction(SIGUSR1, &(struct sigaction){ .sa_handler = ignore_signal }, NULL), 0);
	ck_assert_int_eq(timer_create(CLOCK_MONOTONIC, &event, &timer), 0);
	ck_assert_int_eq(timer_settime(timer, 0, &often, NULL), 0);
	const uint64_t start = now_ms();
	const dxs_result result = dxs_mutex_acquire(texture, 1, 60);
	const uint64_t waited = now_ms() - start;
	timer_delete(timer);

	assert_error(result, DXS_WAIT_TIMEOUT, "timed out");
	ck_assert_uint_ge(waited, 60);
}

TEST(each_release_admits_the_waiter_with_that_key, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	SCOPED(handle) dxs_handle handle = test_share(texture, NULL);
	struct waiter waiters[40];

	for (size_t i = 0; i < ARRAY_SIZE(waiters); i++)
		start_acquire(&waiters[i], open_handle(device, handle), i + 1);
	assert_ok(dxs_mutex_acquire(texture, 0, 0));
	assert_ok(dxs_mutex_release(texture, ARRAY_SIZE(waiters)));
	for (size_t i = ARRAY_SIZE(waiters); i--;) {
		assert_ok(finish_wait(&waiters[i]));
		for (size_t j = 0; j < i; j++)
			ck_assert(!waiters[j].done);
		assert_ok(dxs_mutex_release(waiters[i].object, i));
		dxs_resource_destroy(waiters[i].object);
	}
}

#define RIVALS 3
#define ROUNDS 300

/* Not in the texture, since a mapping that stays open may be a copy. */
static volatile uint32_t *counter;

static void count_under_the_mutex(int socket, const void *data)
{
	(void)data;
	hear(socket);
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_open(device, "counter");

	for (int i = 0; i < ROUNDS; i++) {
		assert_ok(dxs_mutex_acquire(texture, 0, PATIENCE_MS));
		const uint32_t before = *counter;
		if (i % 16 == 0)
			usleep(100);
		*counter = before + 1;
		assert_ok(dxs_mutex_release(texture, 0));
	}
}

TEST(rivals_for_one_key_exclude_each_other, NEEDS_NOTHING)
{
	struct peer peers[RIVALS];

	counter = shared_memory(sizeof(*counter));
	for (int i = 0; i < RIVALS; i++)
		peers[i] = peer_start(count_under_the_mutex, NULL);
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	SCOPED(handle) dxs_handle handle = test_share(texture, "counter");

	for (int i = 0; i < RIVALS; i++)
		tell(peers[i].socket, 0);
	for (int i = 0; i < RIVALS; i++)
		peer_join(peers[i]);
	ck_assert_uint_eq(*counter, RIVALS * ROUNDS);
}

TEST(killing_the_holder_wakes_every_waiter, NEEDS_NOTHING)
{
	struct waiter waiter;

	actors_start(C);
	act(B, CREATE, NT_MUTEX);
	act(B, SHARE, .name = "frame");
	act(B, ACQUIRE, 0);
	act(C, OPEN_NAME, .name = "frame");
	act(C, ACQUIRE, 1, .timeout_ms = DXS_INFINITE, .blocks = 1);
	act(A, OPEN_NAME, .name = "frame");
	start_acquire(&waiter, self.resource, 2);

	act(B, DIE);
	assert_result(finish_wait(&waiter), DXS_WAIT_ABANDONED);
	act(C, FINISH, .gives = DXS_WAIT_ABANDONED, .words = "abandoned");
}

TEST(the_death_of_a_bystander_abandons_nothing, NEEDS_NOTHING)
{
	actors_start(D);
	act(A, CREATE, NT_MUTEX);
	act(A, SHARE, .name = "frame");
	for (enum actor_id who = B; who <= D; who++)
		act(who, OPEN_NAME, .name = "frame");
	act(B, ACQUIRE, 0);
	act(B, RELEASE, 0);
	act(A, ACQUIRE, 0);
	act(C, ACQUIRE, 1, .timeout_ms = DXS_INFINITE, .blocks = 1);
	act(D, ACQUIRE, 1, .timeout_ms = DXS_INFINITE, .blocks = 1);

	act(B, DIE);
	act(C, DIE);
	act(A, RELEASE, 1);
	act(D, FINISH);
}

static void use_the_parents_object(int socket, const void *data)
{
	struct dxs_resource *texture = (void *)data;

	assert_result(dxs_mutex_release(texture, 5), DXS_ERROR_INVALID_CALL);
	assert_result(dxs_mutex_acquire(texture, 0, 0), DXS_WAIT_TIMEOUT);
	dxs_resource_destroy(texture);
	tell(socket, 0);
}

TEST(a_forked_child_does_not_hold_its_parents_mutex, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);

	assert_ok(dxs_mutex_acquire(texture, 0, 0));
	peer_join(peer_start(use_the_parents_object, texture));
	expect_state(texture, DXS_MUTEX_HELD, 0);
	assert_ok(dxs_mutex_release(texture, 1));
}

static void hold_and_fork(int socket, const void *data)
{
	assert_ok(dxs_mutex_acquire((void *)data, 0, 0));
	/* The child tells, and then stays until the test closes its end. */
	if (fork() == 0) {
		tell(socket, 0);
		hear(socket);
	}
	pause();
}

TEST(a_holders_child_does_not_hide_its_death, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	const struct peer holder = peer_start(hold_and_fork, texture);
	SCOPED(fd) int keeps_child = dup(holder.socket);

	hear(holder.socket);
	peer_kill(holder);
	assert_result(dxs_mutex_acquire(texture, 0, PATIENCE_MS), DXS_WAIT_ABANDONED);
}

TEST(fenced_calls_work_without_a_fence, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	SCOPED(fd) int null = open_node("/dev/null");
	int sync_file = 0;

	assert_result(dxs_mutex_release_fenced(texture, 1, -1), DXS_ERROR_INVALID_CALL);
	assert_ok(dxs_mutex_acquire_fenced(texture, 0, 0, &sync_file));
	ck_assert_int_eq(sync_file, -1);
	assert_invalid(dxs_mutex_release_fenced(texture, 1, null), "not a sync_file");
	assert_invalid(dxs_mutex_release_fenced(texture, 1, -2), "not a sync_file");
	expect_state(texture, DXS_MUTEX_HELD, 0);
	assert_ok(dxs_mutex_release_fenced(texture, 1, -1));
	expect_state(texture, DXS_MUTEX_FREE, 1);
}

static const char *with_seccomp(void)
{
	return prctl(PR_GET_SECCOMP) < 0 ? "needs seccomp" : NULL;
}

/* The wait status of a child that trades the mutex, and dies of any system call but exit. */
static int trade_without_system_calls(struct dxs_resource *pair[2], uint64_t first_key)
{
	struct sock_filter rules[] = {
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_exit_group, 0, 1),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_KILL_PROCESS),
	};
	const struct sock_fprog filter = { ARRAY_SIZE(rules), rules };
	const pid_t child = fork();
	int status = -1, sync_file;

	if (child) {
		ck_assert_int_eq(waitpid(child, &status, 0), child);
		return status;
	}
	/* The first acquire after a fork joins the mutex anew. */
	for (int i = 0; i < 2; i++) {
		if (dxs_mutex_acquire(pair[i], 0, 0) || dxs_mutex_release(pair[i], 0))
			_exit(2);
	}
	if (prctl(PR_SET_DUMPABLE, 0) || prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) ||
	    prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter))
		_exit(3);
	for (int i = 0; i < 10000; i++) {
		if (dxs_mutex_acquire(pair[0], first_key, 1000) || dxs_mutex_release(pair[0], 1) ||
		    dxs_mutex_acquire_fenced(pair[1], 1, DXS_INFINITE, &sync_file) ||
		    dxs_mutex_release_fenced(pair[1], 0, -1))
			_exit(4);
	}
	_exit(0);
}

TEST_FULL(no_contention_means_no_system_call, NEEDS_NO_SANITIZER, with_seccomp, 1)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	SCOPED(resource) struct dxs_resource *twin = open_twin(device, texture, READ);
	struct dxs_resource *pair[] = { texture, twin };

	ck_assert_int_eq(trade_without_system_calls(pair, 0), 0);
	/* The filter does bite: an acquire that has to wait is killed. */
	ck_assert_int_eq(WTERMSIG(trade_without_system_calls(pair, 7)), SIGSYS);
}
