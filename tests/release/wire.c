/* SPDX-License-Identifier: MIT */
#include "tests/release/wire.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

union control {
	struct cmsghdr header;
	char bytes[CMSG_SPACE(MAX_FDS * sizeof(int))];
};

struct dxs_device *wire_device(void)
{
	const struct dxs_device_options options = { sizeof(options), DXS_DEVICE_EXTENDED_SHARING,
						    DXS_BACKEND_MEMFD, .timeout_ms = PATIENCE_MS };
	struct dxs_device *device;

	assert_ok(dxs_device_create(&options, &device));
	return device;
}

static unsigned long outer_user(void)
{
	const unsigned long user = geteuid();
	unsigned long inside, outside, length, outer = user;
	FILE *map = fopen("/proc/self/uid_map", "re");

	while (map && fscanf(map, "%lu %lu %lu", &inside, &outside, &length) == 3) {
		if (user >= inside && user - inside < length)
			outer = user - inside + outside;
	}
	if (map)
		fclose(map);
	return outer;
}

struct path wire_path(bool in_user_folder, const char *file, const char *suffix)
{
	struct path path;
	size_t length = snprintf(path.text, sizeof(path.text), "%s", test_runtime_dir());

	if (in_user_folder) {
		length += snprintf(path.text + length, sizeof(path.text) - length, "/dxshare-%lu",
				   outer_user());
		ck_assert(mkdir(path.text, 0700) == 0 || errno == EEXIST);
	}
	snprintf(path.text + length, sizeof(path.text) - length, "/%s%s", file, suffix);
	return path;
}

struct image wire_read(int fd, size_t limit)
{
	struct image image;
	const ssize_t size = pread(fd, image.bytes, limit, 0);

	ck_assert_int_ge(size, 0);
	image.size = size;
	return image;
}

struct image wire_read_table(int fd)
{
	struct image table = { .size = IMAGE_MAX };

	ck_assert_int_eq(pread(fd, table.bytes, table.size, IMAGE_MAX), table.size);
	return table;
}

void wire_write(int fd, struct image image)
{
	ck_assert_int_eq(pwrite(fd, image.bytes, image.size, 0), image.size);
}

int wire_memfd(off_t size)
{
	const int fd = memfd_create("image", MFD_CLOEXEC | MFD_ALLOW_SEALING);

	ck_assert_int_eq(ftruncate(fd, size), 0);
	ck_assert_int_eq(fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK), 0);
	return fd;
}

void wire_lock(int fd, off_t byte)
{
	const struct flock lock = { .l_type = F_WRLCK, .l_start = byte, .l_len = 1 };

	ck_assert_int_eq(fcntl(fd, F_OFD_SETLK, &lock), 0);
}

off_t wire_lock_length(int fd, off_t byte)
{
	struct flock lock = { .l_type = F_RDLCK, .l_start = byte, .l_len = 1 };

	ck_assert_int_eq(fcntl(fd, F_OFD_GETLK, &lock), 0);
	return lock.l_type == F_WRLCK && lock.l_start == byte ? lock.l_len : 0;
}

void wire_send(int socket, const struct packet *packet)
{
	const size_t fd_bytes = packet->fd_count * sizeof(int);
	struct iovec data = { (void *)packet->message.bytes, packet->message.size };
	union control control = { .bytes = { 0 } };
	const struct msghdr header = { .msg_iov = &data,
				       .msg_iovlen = 1,
				       .msg_control = &control,
				       .msg_controllen = fd_bytes ? CMSG_SPACE(fd_bytes) : 0 };

	control.header.cmsg_len = CMSG_LEN(fd_bytes);
	control.header.cmsg_level = SOL_SOCKET;
	control.header.cmsg_type = SCM_RIGHTS;
	memcpy(CMSG_DATA(&control.header), packet->fds, fd_bytes);
	ck_assert_int_eq(sendmsg(socket, &header, 0), packet->message.size);
}

struct packet wire_receive(int socket)
{
	struct packet packet = { .fd_count = 0 };
	struct iovec data = { packet.message.bytes, IMAGE_MAX };
	union control control;
	struct msghdr header = { .msg_iov = &data,
				 .msg_iovlen = 1,
				 .msg_control = &control,
				 .msg_controllen = sizeof(control) };
	const ssize_t size = recvmsg(socket, &header, MSG_CMSG_CLOEXEC);

	ck_assert_int_gt(size, 0);
	ck_assert(!(header.msg_flags & (MSG_TRUNC | MSG_CTRUNC)));
	packet.message.size = size;
	if (header.msg_controllen) {
		packet.fd_count = (control.header.cmsg_len - CMSG_LEN(0)) / sizeof(int);
		memcpy(packet.fds, CMSG_DATA(&control.header), packet.fd_count * sizeof(int));
	}
	return packet;
}

static struct sockaddr_un address_of(const struct entry_image *entry)
{
	const struct path path = wire_path(entry->in_user_folder, entry->file, ".sock");
	struct sockaddr_un address = { .sun_family = AF_UNIX };

	ck_assert_uint_lt(strlen(path.text), sizeof(address.sun_path));
	memcpy(address.sun_path, path.text, strlen(path.text));
	return address;
}

struct packet wire_ask(const struct entry_image *entry)
{
	const struct sockaddr_un address = address_of(entry);
	const int fd = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0);

	ck_assert_int_eq(connect(fd, (const struct sockaddr *)&address, sizeof(address)), 0);
	const struct packet packet = wire_receive(fd);
	close(fd);
	return packet;
}

void wire_publish(const struct entry_image *entry, struct packet *packet)
{
	const struct sockaddr_un address = address_of(entry);
	const int listener = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	const int file = open(wire_path(entry->in_user_folder, entry->file, "").text,
			      O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0644);

	wire_write(file, record_image(entry));
	ck_assert_int_eq(bind(listener, (const struct sockaddr *)&address, sizeof(address)), 0);
	ck_assert_int_eq(listen(listener, 1), 0);
	wire_lock(file, 0);
	packet->fds[packet->fd_count++] = listener;
	packet->fds[packet->fd_count++] = file;
}

struct packet wire_from_handle(dxs_handle handle)
{
	int pair[2];

	ck_assert_int_eq(socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, pair), 0);
	assert_ok(dxs_handle_send(pair[0], handle, PATIENCE_MS));
	return wire_receive(pair[1]);
}

dxs_handle wire_to_handle(const struct packet *packet)
{
	dxs_handle handle;
	int pair[2];

	ck_assert_int_eq(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair), 0);
	wire_send(pair[0], packet);
	assert_ok(dxs_handle_receive(pair[1], PATIENCE_MS, &handle));
	return handle;
}

void wire_put_user_namespace(struct image *message)
{
	struct stat st;
	const uint64_t inode = stat("/proc/self/ns/user", &st) == 0 ? st.st_ino : 1;

	image_copy(message, 224, &inode, sizeof(inode));
}
