/* SPDX-License-Identifier: MIT */
/*
 * The last close() of a socket that is set to linger blocks for as long as its sender likes, and so
 * does that of a Unix socket with one in its queue. But a thread that is exiting never lingers. So
 * a short-lived thread, with a descriptor table of its own, takes the last reference with it.
 */
#include "util/discard.h"
#include "util/process.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/close_range.h>
#include <poll.h>
#include <pthread.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

struct handover {
	unsigned fd;
	pthread_barrier_t step;
};

static void *exit_with_descriptor(void *data)
{
	struct handover *handover = data;

	/* Linux 5.9. Without it, the caller's close() is the last after all. */
	if (syscall(SYS_close_range, handover->fd + 1, ~0U, CLOSE_RANGE_UNSHARE) == 0 &&
	    handover->fd > 0)
		syscall(SYS_close_range, 0, handover->fd - 1, 0);
	pthread_barrier_wait(&handover->step);
	pthread_barrier_wait(&handover->step);
	return NULL;
}

static void discard(int *fd)
{
	struct handover handover = { .fd = *fd };
	const int error = errno;
	pthread_t thread;

	pthread_barrier_init(&handover.step, NULL, 2);
	const bool started = thread_start(&thread, exit_with_descriptor, &handover) == 0;

	if (started)
		pthread_barrier_wait(&handover.step);
	fd_close(fd);
	if (started) {
		pthread_barrier_wait(&handover.step);
		pthread_join(thread, NULL);
	}
	pthread_barrier_destroy(&handover.step);
	errno = error;
}

void fd_close_untrusted(int *fd)
{
	struct stat st;

	/* Seals first: a memfd is the usual case, and asking for them reaches no file system. */
	if (*fd < 0 || fcntl(*fd, F_GET_SEALS) >= 0 ||
	    (fstat(*fd, &st) == 0 && S_ISREG(st.st_mode)))
		fd_close(fd);
	else
		discard(fd);
}

/* Stops a connection from receiving. True if nothing is left unread, so that fd_close() is safe. */
static bool fd_silence(int socket)
{
	static const int on = 1;
	struct msghdr peek = { .msg_flags = 0 };

	if (shutdown(socket, SHUT_RD) < 0 ||
	    setsockopt(socket, SOL_SOCKET, SO_PASSCRED, &on, sizeof(on)) < 0)
		return false;
	/* With credentials asked for and no room for them, even an empty message sets the flag. */
	if (recvmsg(socket, &peek, MSG_PEEK | MSG_DONTWAIT) < 0)
		return errno != ECONNRESET;
	return !(peek.msg_flags & MSG_CTRUNC);
}

void fd_close_connection(int *fd)
{
	if (*fd < 0 || fd_silence(*fd))
		fd_close(fd);
	else
		discard(fd);
}

void fd_close_listener(int *fd)
{
	/* It cannot be shut down first, as other holders share it. */
	if (*fd >= 0 && poll(&(struct pollfd){ *fd, POLLIN, 0 }, 1, 0) != 0)
		discard(fd);
	else
		fd_close(fd);
}
