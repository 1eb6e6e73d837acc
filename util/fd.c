/* SPDX-License-Identifier: MIT */
#include "util/fd.h"
#include "util/report.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

void fd_close(int *fd)
{
	const int error = errno;

	if (*fd >= 0)
		close(fd_take(fd));
	errno = error;
}

dxs_result fd_duplicate(int fd, int *copy)
{
	*copy = fcntl(fd, F_DUPFD_CLOEXEC, 0);
	return *copy < 0 ? fail_errno("duplicating descriptor %d", fd) : DXS_OK;
}

struct fd_path fd_path(int fd, const char *child)
{
	struct fd_path path;

	/* Not /proc/self, whose descriptors vanish if the main thread exits. */
	snprintf(path.text, sizeof(path.text), "/proc/thread-self/fd/%d%s%s", fd, child ? "/" : "",
		 child ? child : "");
	return path;
}

dxs_result fd_reopen(int fd, int *reopened)
{
	const struct fd_path path = fd_path(fd, NULL);

	/* O_NONBLOCK: a peer's lease on the file must not hold us up. */
	*reopened = open(path.text, O_RDWR | O_CLOEXEC | O_NONBLOCK);
	return *reopened < 0 ? fail_errno("open %s", path.text) : DXS_OK;
}

int fd_close_last_at_exit(int fd)
{
	_Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(fd))] = "";
	const struct msghdr message = { .msg_control = control, .msg_controllen = sizeof(control) };
	struct cmsghdr *rights = CMSG_FIRSTHDR(&message);
	int pair[2];

	if (socketpair(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0, pair) < 0)
		return -1;
	rights->cmsg_len = CMSG_LEN(sizeof(fd));
	rights->cmsg_level = SOL_SOCKET;
	rights->cmsg_type = SCM_RIGHTS;
	memcpy(CMSG_DATA(rights), &fd, sizeof(fd));
	if (sendmsg(pair[0], &message, MSG_DONTWAIT) < 0)
		fd_close(&pair[1]);
	fd_close(&pair[0]);
	return pair[1];
}

dxs_result check_file_size(uint64_t size)
{
	struct rlimit limit;

	if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && size > limit.rlim_cur)
		return fail_system(DXS_E_OUTOFMEMORY,
				   "%llu bytes are more than RLIMIT_FSIZE allows",
				   (unsigned long long)size);
	return DXS_OK;
}

bool fd_lock(int fd, short type, off_t start, off_t length)
{
	struct flock lock = { .l_type = type, .l_start = start, .l_len = length };

	return fcntl(fd, F_OFD_SETLK, &lock) == 0;
}

void fd_unlock_and_close(int *fd)
{
	if (*fd >= 0)
		fd_lock(*fd, F_UNLCK, 0, 0);
	fd_close(fd);
}

off_t fd_lock_length(int fd, off_t byte)
{
	/* Asking for a read lock overlooks read locks, which anyone who can read may place. */
	struct flock lock = { .l_type = F_RDLCK, .l_start = byte, .l_len = 1 };

	if (fcntl(fd, F_OFD_GETLK, &lock) < 0)
		return -1;
	return lock.l_type == F_UNLCK ? 0 : lock.l_len ? lock.l_len : INT32_MAX;
}
