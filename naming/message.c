/* SPDX-License-Identifier: MIT */
#include "naming/message.h"
#include "util/discard.h"
#include "util/report.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

/* The kernel's limit. With room for all, a short delivery can only mean that we are out of them. */
#define SCM_MAX_FD 253

union control {
	struct cmsghdr header;
	/* The rest is for what a caller's socket may be set to add, such as credentials. */
	char bytes[CMSG_SPACE(SCM_MAX_FD * sizeof(int)) + 512];
};

void message_init(struct message *message, enum message_type type)
{
	*message = (struct message){
		.header = { MESSAGE_MAGIC, FORMAT_VERSION, FORMAT_VERSION, sizeof(*message) },
		.type = type,
	};
}

#define malformed(what) fail_peer(DXS_E_INVALIDARG, "the peer sent a malformed message: " what)

dxs_result message_parse(const void *bytes, size_t size, unsigned fd_count, struct message *message)
{
	memset(message, 0, sizeof(*message));
	memcpy(message, bytes, size < sizeof(*message) ? size : sizeof(*message));

	if (size < sizeof(message->header) || message->header.magic != MESSAGE_MAGIC)
		return malformed("it is not one of dxshare's");
	if (message->header.min_version > FORMAT_VERSION)
		return fail_peer(DXS_ERROR_UNSUPPORTED,
				 "the peer needs format version %u, and this library has %u",
				 message->header.min_version, FORMAT_VERSION);
	if (size != message->header.size || size < sizeof(*message))
		return malformed("its size is wrong");
	if (message->type < MESSAGE_GRANT || message->type > MESSAGE_BUSY)
		return malformed("its type is unknown");
	if (message->fd_count > SHARE_MAX_FDS || message->named > 1 ||
	    fd_count != message_fd_total(message) || (message->type != MESSAGE_GRANT && fd_count))
		return malformed("it has the wrong number of descriptors");
	if (message->access.count > DXS_MAX_GRANTS)
		return malformed("it has too many grants");
	message->rights &= DXS_ACCESS_READ_WRITE;
	return DXS_OK;
}

dxs_result message_send(int socket, const struct message *message, const int *fds)
{
	const size_t fd_bytes = message_fd_total(message) * sizeof(int);
	struct iovec data = { (void *)message, sizeof(*message) };
	struct msghdr header = { .msg_iov = &data, .msg_iovlen = 1 };
	union control control;

	if (fd_bytes) {
		memset(&control, 0, CMSG_SPACE(fd_bytes));
		control.header.cmsg_len = CMSG_LEN(fd_bytes);
		control.header.cmsg_level = SOL_SOCKET;
		control.header.cmsg_type = SCM_RIGHTS;
		memcpy(CMSG_DATA(&control.header), fds, fd_bytes);
		header.msg_control = &control;
		header.msg_controllen = CMSG_SPACE(fd_bytes);
	}
	/* Even a stream socket takes a message this small whole, or not at all. */
	if (sendmsg(socket, &header, MSG_DONTWAIT | MSG_NOSIGNAL) >= 0)
		return DXS_OK;
	if (errno == EPIPE || errno == ECONNRESET || errno == ECONNREFUSED)
		return fail_peer(DXS_E_FAIL, "sendmsg: the peer has closed the socket");
	return errno == EAGAIN ? PENDING : fail_errno("sendmsg");
}

void message_close_fds(int fds[MESSAGE_MAX_FDS])
{
	for (size_t i = 0; i < MESSAGE_MAX_FDS; i++)
		fd_close_untrusted(&fds[i]);
}

/* Keeps the descriptors that fit, and returns how many came. */
static unsigned collect_fds(struct msghdr *header, int fds[MESSAGE_MAX_FDS])
{
	unsigned count = 0;

	for (struct cmsghdr *c = CMSG_FIRSTHDR(header); c; c = CMSG_NXTHDR(header, c)) {
		if (c->cmsg_level != SOL_SOCKET || c->cmsg_type != SCM_RIGHTS)
			continue;
		for (size_t at = 0; CMSG_LEN(at) < c->cmsg_len; at += sizeof(int), count++) {
			int fd;

			memcpy(&fd, CMSG_DATA(c) + at, sizeof(fd));
			if (count < MESSAGE_MAX_FDS)
				fds[count] = fd;
			else
				fd_close_untrusted(&fd);
		}
	}
	return count;
}

/* A stream has no boundaries, and what follows the message is the caller's: read no further. */
static size_t read_rest(int socket, uint8_t bytes[MESSAGE_MAX_SIZE], size_t have)
{
	struct format_header header;

	if (have != sizeof(header))
		return have;
	memcpy(&header, bytes, sizeof(header));
	if (header.magic != MESSAGE_MAGIC || header.size <= have || header.size > MESSAGE_MAX_SIZE)
		return have;

	const ssize_t more = recv(socket, bytes + have, header.size - have, MSG_DONTWAIT);
	return more > 0 ? have + more : have;
}

dxs_result message_receive(int socket, bool stream, int flags, struct message *message,
			   int fds[MESSAGE_MAX_FDS])
{
	uint8_t bytes[MESSAGE_MAX_SIZE];
	union control control;
	struct iovec data = { bytes, stream ? sizeof(struct format_header) : sizeof(bytes) };
	struct msghdr header = {
		.msg_iov = &data,
		.msg_iovlen = 1,
		.msg_control = &control,
		.msg_controllen = sizeof(control),
	};

	memset(fds, -1, MESSAGE_MAX_FDS * sizeof(int));
	ssize_t size = recvmsg(socket, &header, flags | MSG_DONTWAIT | MSG_CMSG_CLOEXEC);
	if (size < 0 && errno == EAGAIN)
		return PENDING;
	if (size < 0)
		return errno == ECONNRESET ? HUNG_UP : fail_errno("recvmsg");

	const unsigned fd_count = collect_fds(&header, fds);
	if (size == 0 && fd_count == 0)
		return HUNG_UP;
	if (stream)
		size = read_rest(socket, bytes, size);

	const dxs_result result =
		header.msg_flags & MSG_CTRUNC
			? fail_system(DXS_E_OUTOFMEMORY, "recvmsg: no room for more descriptors")
			: message_parse(bytes, size, fd_count, message);
	if (result != DXS_OK)
		message_close_fds(fds);
	return result;
}
