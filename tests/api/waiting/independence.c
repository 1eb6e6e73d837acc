/* SPDX-License-Identifier: MIT */
/* Waits need neither inotify, nor the helper thread, nor another queue to be served. */
#include "tests/api/common.h"

#include <errno.h>
#include <glob.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <poll.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/wait.h>

/* B holds the mutex of "frame" and has the fence "done". A has both open. */
static void start_producer(void)
{
	actors_start(B);
	act(B, CREATE_FENCE, 0);
	act(B, SHARE_FENCE, .name = "done");
	act(B, CREATE, NT_MUTEX);
	act(B, SHARE, .name = "frame");
	act(B, ACQUIRE, 0);
	act(A, OPEN_NAME, .name = "frame");
	act(A, OPEN_FENCE_NAME, .name = "done");
}

/* A frame, a signal and the producer's death, which a blocked thread and a queue both hear of. */
static void follow_producer_to_its_end(void)
{
	struct dxs_queue *queue = make_queue();
	struct waiter waiter;

	assert_ok(dxs_queue_acquire(queue, self.resource, 1, 0, DXS_INFINITE, NULL, NULL));
	assert_result(dxs_queue_next(queue, &SIZED(dxs_event)), DXS_FALSE);
	act(B, RELEASE, 1);
	assert_ok(test_next_event(queue).result);
	act(A, RELEASE, 0);

	assert_ok(dxs_queue_wait_fence(queue, self.fence, 1, DXS_INFINITE, NULL, NULL));
	assert_result(dxs_queue_next(queue, &SIZED(dxs_event)), DXS_FALSE);
	act(B, SIGNAL, 1);
	assert_ok(test_next_event(queue).result);

	act(B, ACQUIRE, 0);
	start_acquire(&waiter, self.resource, 2);
	assert_ok(dxs_queue_acquire(queue, self.resource, 1, 0, DXS_INFINITE, NULL, NULL));
	assert_result(dxs_queue_next(queue, &SIZED(dxs_event)), DXS_FALSE);
	act(B, DIE);
	assert_result(finish_wait(&waiter), DXS_WAIT_ABANDONED);
	assert_result(test_next_event(queue).result, DXS_WAIT_ABANDONED);
	dxs_queue_destroy(queue);
}

/* What the kernel answers at each limit. Reaching the real ones would harm the user's programs. */
static const struct shortage {
	uint32_t call, error;
} shortages[] = {
	{ SYS_inotify_init1, EMFILE },
	{ SYS_inotify_add_watch, ENOSPC },
};

static const char *with_seccomp(void)
{
	return prctl(PR_GET_SECCOMP) < 0 ? "needs seccomp" : NULL;
}

static void impose(struct shortage shortage)
{
	struct sock_filter rules[] = {
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, shortage.call, 0, 1),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | shortage.error),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
	};
	const struct sock_fprog filter = { ARRAY_SIZE(rules), rules };

	ck_assert_int_eq(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0), 0);
	ck_assert_int_eq(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter), 0);
}

TEST_FULL(waits_work_without_inotify, NEEDS_NOTHING, with_seccomp, ARRAY_SIZE(shortages))
{
	start_producer();
	impose(shortages[_i]);
	follow_producer_to_its_end();
}

TEST_FULL(a_queue_alone_hears_of_a_death_without_inotify, NEEDS_NOTHING, with_seccomp,
	  ARRAY_SIZE(shortages))
{
	start_producer();
	impose(shortages[_i]);
	SCOPED(queue) struct dxs_queue *queue = make_queue();

	assert_ok(dxs_queue_acquire(queue, self.resource, 1, 0, DXS_INFINITE, NULL, NULL));
	assert_result(dxs_queue_next(queue, &SIZED(dxs_event)), DXS_FALSE);
	act(B, DIE);
	assert_result(test_next_event(queue).result, DXS_WAIT_ABANDONED);
}

/* The number of files that match pattern and, as a link or by their first line, begin with text. */
static int count_in_proc(const char *pattern, const char *text, int *last_number)
{
	glob_t found;
	int count = 0;

	ck_assert_int_eq(glob(pattern, 0, NULL, &found), 0);
	for (size_t i = 0; i < found.gl_pathc; i++) {
		char line[64] = "";
		FILE *file = readlink(found.gl_pathv[i], line, sizeof(line) - 1) < 0
				     ? fopen(found.gl_pathv[i], "re")
				     : NULL;

		if (file && !fgets(line, sizeof(line), file))
			line[0] = '\0';
		if (file)
			fclose(file);
		if (strncmp(line, text, strlen(text)) != 0)
			continue;
		count++;
		*last_number = (int)strtol(strpbrk(found.gl_pathv[i], "0123456789"), NULL, 10);
	}
	globfree(&found);
	return count;
}

TEST(queues_share_one_inotify_instance_and_each_hears_alone, NEEDS_NOTHING)
{
	struct dxs_queue *queues[140];
	int fd;

	start_producer();
	for (size_t i = 0; i < ARRAY_SIZE(queues); i++) {
		queues[i] = make_queue();
		assert_ok(dxs_queue_wait_fence(queues[i], self.fence, 1 + i / 70, DXS_INFINITE,
					       NULL, NULL));
		expect_no_event(queues[i]);
	}
	ck_assert_int_eq(count_in_proc("/proc/self/fd/*", "anon_inode:inotify", &fd), 1);

	/* The last queue is not satisfied, but reads the event that the others are waiting for. */
	act(B, SIGNAL, 1);
	expect_no_event(queues[ARRAY_SIZE(queues) - 1]);
	for (size_t i = 0; i < ARRAY_SIZE(queues); i++) {
		if (i == 70)
			act(B, SIGNAL, 2);
		ck_assert_int_eq(poll(&(struct pollfd){ dxs_queue_get_fd(queues[i]), POLLIN, 0 }, 1,
				      PATIENCE_MS),
				 1);
		assert_ok(test_next_event(queues[i]).result);
		dxs_queue_destroy(queues[i]);
	}
}

static void *wait_in_the_background(void *texture)
{
	ck_assert_int_eq(
		pthread_setschedparam(pthread_self(), SCHED_IDLE, &(struct sched_param){ 0 }), 0);
	assert_result(dxs_mutex_acquire(texture, 1, MOMENT_MS), DXS_WAIT_TIMEOUT);
	return NULL;
}

TEST(the_sync_thread_does_not_keep_a_background_threads_priority, NEEDS_ROOT)
{
	const int policy = sched_getscheduler(0);
	pthread_t thread;
	pid_t task = 0;

	become_user(USER_A, 0);
	act(A, CREATE, NT_MUTEX);
	/* On a loaded machine such a thread may use up its timeout before it sleeps. */
	while (count_in_proc("/proc/self/task/*/comm", "dxshare-sync", &task) == 0) {
		ck_assert_int_eq(
			pthread_create(&thread, NULL, wait_in_the_background, self.resource), 0);
		ck_assert_int_eq(pthread_join(thread, NULL), 0);
	}
	do
		act(A, ACQUIRE, 1, .timeout_ms = MOMENT_MS, .gives = DXS_WAIT_TIMEOUT);
	while (count_in_proc("/proc/self/task/*/comm", "dxshare-sync", &task) != 1 ||
	       sched_getscheduler(task) != policy);
}

/* Goes on once its helper thread is stuck in answering for "bait". */
static void wait_beside_a_stuck_helper(int socket, const void *data)
{
	(void)data;
	start_producer();
	share_fence(make_fence(self.device, 0), "bait");
	tell(socket, 0);
	hear(socket);

	if (vgem_node()) {
		struct vgem_fence work = vgem_fence_create();

		assert_ok(dxs_fence_signal_after(self.fence, 7, work.sync_file));
		vgem_fence_signal(&work);
		act(B, WAIT, 7, .timeout_ms = DXS_INFINITE);
		act(B, SIGNAL, 0);
	}
	follow_producer_to_its_end();
	tell(socket, 0);
	hear(socket);
}

static const char *with_ptrace(void)
{
	FILE *scope = fopen("/proc/sys/kernel/yama/ptrace_scope", "re");
	const bool forbidden = scope && fgetc(scope) > '1';

	if (scope)
		fclose(scope);
	return forbidden ? "needs ptrace" : NULL;
}

/* Leaves it about to send an answer, with whatever locks it holds for that. */
static void run_until_it_sends(pid_t task)
{
	char path[64];
	long call = -1;

	snprintf(path, sizeof(path), "/proc/%d/syscall", task);
	while (call != SYS_sendmsg) {
		char line[32];

		ck_assert_int_eq(ptrace(PTRACE_SYSCALL, task, NULL, NULL), 0);
		ck_assert_int_eq(waitpid(task, NULL, __WALL), task);

		FILE *file = fopen(path, "re");
		ck_assert(file && fgets(line, sizeof(line), file));
		fclose(file);
		call = strtol(line, NULL, 10);
	}
}

TEST_FULL(a_stuck_helper_thread_stalls_no_wait, NEEDS_NO_SANITIZER, with_ptrace, 1)
{
	const struct peer peer = peer_start(wait_beside_a_stuck_helper, NULL);
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(queue) struct dxs_queue *queue = make_queue();

	hear(peer.socket);
	const pid_t helper = task_find_helper(peer.pid);
	ck_assert_int_eq(ptrace(PTRACE_SEIZE, helper, NULL, NULL), 0);
	ck_assert_int_eq(ptrace(PTRACE_INTERRUPT, helper, NULL, NULL), 0);
	ck_assert_int_eq(waitpid(helper, NULL, __WALL), helper);
	assert_ok(dxs_queue_open_fence(queue, device, "bait", READ, NULL, NULL, NULL));
	assert_result(dxs_queue_next(queue, &SIZED(dxs_event)), DXS_FALSE);
	run_until_it_sends(helper);

	tell(peer.socket, 0);
	hear(peer.socket);
	ck_assert_int_eq(ptrace(PTRACE_DETACH, helper, NULL, NULL), 0);
	peer_kill(peer);
}
