/* SPDX-License-Identifier: MIT */
#include "tests/faults/forger.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <netinet/in.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/un.h>
#include <unistd.h>

union control {
	struct cmsghdr header;
	char bytes[CMSG_SPACE(KERNEL_MAX_FDS * sizeof(int))];
};

void forgery_receive(int socket, struct forgery *forgery)
{
	union control control = { .header.cmsg_len = CMSG_LEN(0) };
	struct iovec data = { forgery->bytes, sizeof(forgery->bytes) };
	struct msghdr header = {
		.msg_iov = &data,
		.msg_iovlen = 1,
		.msg_control = &control,
		.msg_controllen = sizeof(control),
	};

	memset(forgery, 0, sizeof(*forgery));
	const ssize_t size = recvmsg(socket, &header, MSG_CMSG_CLOEXEC);
	ck_assert_int_gt(size, 0);
	forgery->size = size;
	forgery->fd_count = (control.header.cmsg_len - CMSG_LEN(0)) / sizeof(int);
	memcpy(forgery->fds, CMSG_DATA(&control.header), forgery->fd_count * sizeof(int));
}

bool forgery_send(int socket, const struct forgery *forgery)
{
	const size_t fd_bytes = forgery->fd_count * sizeof(int);
	union control control = { .bytes = "" };
	struct iovec data = { (void *)forgery->bytes, forgery->size };
	const struct msghdr header = {
		.msg_iov = &data,
		.msg_iovlen = 1,
		.msg_control = &control,
		.msg_controllen = fd_bytes ? CMSG_SPACE(fd_bytes) : 0,
	};

	control.header.cmsg_len = CMSG_LEN(fd_bytes);
	control.header.cmsg_level = SOL_SOCKET;
	control.header.cmsg_type = SCM_RIGHTS;
	memcpy(CMSG_DATA(&control.header), forgery->fds, fd_bytes);
	return sendmsg(socket, &header, MSG_NOSIGNAL | forgery->send_flags) >= 0;
}

void forgery_capture(dxs_handle handle, struct forgery *forgery)
{
	int pair[2];

	ck_assert_int_eq(socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, pair), 0);
	assert_ok(dxs_handle_send(pair[0], handle, PATIENCE_MS));
	forgery_receive(pair[1], forgery);
	close(pair[0]);
	close(pair[1]);
}

void forgery_init(struct forgery *forgery)
{
	struct dxs_device *device = test_device(0);
	dxs_handle handle;

	assert_ok(try_publish(device, NULL, &handle));
	forgery_capture(handle, forgery);
	assert_ok(dxs_handle_close(handle));
	dxs_device_destroy(device);
}

struct table_paths table_paths(void)
{
	struct table_paths paths;
	glob_t found;

	snprintf(paths.entry, sizeof(paths.entry), "%s/{,*/}dxs-*.?", test_runtime_dir());
	ck_assert_int_eq(glob(paths.entry, GLOB_BRACE, NULL, &found), 0);
	ck_assert_uint_eq(found.gl_pathc, 1);
	snprintf(paths.entry, sizeof(paths.entry), "%s", found.gl_pathv[0]);
	snprintf(paths.socket, sizeof(paths.socket), "%s.sock", paths.entry);
	globfree(&found);
	return paths;
}

static struct sockaddr_un address_of(const struct table_paths *paths)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };

	memcpy(address.sun_path, paths->socket, sizeof(address.sun_path) - 1);
	return address;
}

int impersonate(const char *name)
{
	const int listener = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0);
	dxs_handle handle;

	assert_ok(try_publish(test_device(0), name, &handle));
	const struct table_paths paths = table_paths();
	const struct sockaddr_un address = address_of(&paths);

	ck_assert_int_eq(unlink(paths.socket), 0);
	ck_assert_int_eq(bind(listener, (const struct sockaddr *)&address, sizeof(address)), 0);
	ck_assert_int_eq(listen(listener, 4), 0);
	return listener;
}

int connect_raw(const struct table_paths *paths)
{
	const int fd = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	const struct sockaddr_un address = address_of(paths);

	if (connect(fd, (const struct sockaddr *)&address, sizeof(address)) == 0)
		return fd;
	if (errno != EAGAIN)
		ck_abort_msg("connect: %s", strerror(errno));
	close(fd);
	return -1;
}

int sealed_memfd(off_t size, int seals)
{
	const int fd = memfd_create("forged", MFD_CLOEXEC | MFD_ALLOW_SEALING);

	ck_assert_int_eq(ftruncate(fd, size), 0);
	ck_assert_int_eq(fcntl(fd, F_ADD_SEALS, seals), 0);
	return fd;
}

/* A loopback connection with unsent data, to a listener of our own that never accepts it. */
int lingering_socket(void)
{
	static const struct linger linger = { 1, 2 * PATIENCE_MS / 1000 };
	static const char filler[65536];
	struct sockaddr_in address = { AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
	socklen_t size = sizeof(address);
	const int listener = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
	const int fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);

	ck_assert_int_eq(bind(listener, (struct sockaddr *)&address, size), 0);
	ck_assert_int_eq(listen(listener, 1), 0);
	ck_assert_int_eq(getsockname(listener, (struct sockaddr *)&address, &size), 0);
	ck_assert_int_eq(connect(fd, (struct sockaddr *)&address, size), 0);
	while (send(fd, filler, sizeof(filler), MSG_DONTWAIT) > 0)
		continue;
	ck_assert_int_eq(setsockopt(fd, SOL_SOCKET, SO_LINGER, &linger, sizeof(linger)), 0);
	return fd;
}
