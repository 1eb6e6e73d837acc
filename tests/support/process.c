/* SPDX-License-Identifier: MIT */
#include "tests/support/process.h"
#include "tests/support/objects.h"

#include <check.h>
#include <dirent.h>
#include <errno.h>
#include <grp.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

struct peer peer_start(void (*body)(int socket, const void *data), const void *data)
{
	int pair[2];

	ck_assert_int_eq(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair), 0);
	pid_t pid = check_fork();
	ck_assert_int_ge(pid, 0);
	if (pid == 0) {
		close(pair[0]);
		body(pair[1], data);
		_exit(0);
	}
	close(pair[1]);
	return (struct peer){ pid, pair[0] };
}

/* Check reports the last message written, so a peer's own failure must not be followed by one. */
static void reap(struct peer peer, int expected_status)
{
	int status = -1;

	waitpid(peer.pid, &status, 0);
	close(peer.socket);
	if (WIFEXITED(status) && WEXITSTATUS(status) == 1)
		_exit(1);
	ck_assert_msg(status == expected_status, "a peer ended with wait status %#x", status);
}

void peer_join(struct peer peer)
{
	reap(peer, 0);
}

void peer_kill(struct peer peer)
{
	kill(peer.pid, SIGKILL);
	reap(peer, SIGKILL);
}

void peer_stop(struct peer peer)
{
	int status;

	kill(peer.pid, SIGSTOP);
	ck_assert(waitpid(peer.pid, &status, WUNTRACED) == peer.pid && WIFSTOPPED(status));
}

void tell(int socket, uint64_t value)
{
	if (TEMP_FAILURE_RETRY(send(socket, &value, sizeof(value), MSG_NOSIGNAL)) != sizeof(value))
		_exit(1); /* the other end has failed, and has said why */
}

uint64_t hear(int socket)
{
	uint64_t value;

	if (TEMP_FAILURE_RETRY(recv(socket, &value, sizeof(value), MSG_WAITALL)) != sizeof(value))
		_exit(1);
	return value;
}

void *shared_memory(size_t size)
{
	void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);

	ck_assert_ptr_ne(memory, MAP_FAILED);
	return memory;
}

void become_user(uid_t user, gid_t extra_group)
{
	ck_assert_int_eq(setgroups(extra_group ? 1 : 0, &extra_group), 0);
	ck_assert_int_eq(setresgid(user, user, user), 0);
	ck_assert_int_eq(setresuid(user, user, user), 0);
	/* As after an ordinary login: changing ids had made /proc/self root's. */
	ck_assert_int_eq(prctl(PR_SET_DUMPABLE, 1), 0);
}

uint64_t now_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (uint64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static int count_entries(const char *path)
{
	DIR *dir = opendir(path);
	int count = 0;

	ck_assert_ptr_nonnull(dir);
	for (struct dirent *entry; (entry = readdir(dir));)
		count += entry->d_name[0] != '.';
	closedir(dir);
	return count;
}

int count_descriptors(void)
{
	return count_entries("/proc/self/fd") - 1;
}

int count_threads(void)
{
	return count_entries("/proc/self/task");
}

void expect_descriptors(int expected)
{
	for (int waited = 0; waited < PATIENCE_MS && count_descriptors() != expected; waited += 5)
		usleep(5000);
	ck_assert_int_eq(count_descriptors(), expected);
}
