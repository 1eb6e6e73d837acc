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

/* What has been received of one message. */
struct arrival {
	uint8_t bytes[MESSAGE_MAX_SIZE];
	size_t size;
	int *fds;	   /* those that fit */
	unsigned fd_count; /* all that came */
	bool fds_lost;
};

static void collect_fds(struct msghdr *header, struct arrival *arrival)
{
	for (size_t start = 0; start + sizeof(struct cmsghdr) <= header->msg_controllen;) {
		const struct cmsghdr *c = (void *)((char *)header->msg_control + start);

		start += CMSG_ALIGN(c->cmsg_len);
		if (c->cmsg_level != SOL_SOCKET || c->cmsg_type != SCM_RIGHTS)
			continue;
		for (size_t at = 0; CMSG_LEN(at) < c->cmsg_len; at += sizeof(int)) {
			int fd;

			memcpy(&fd, CMSG_DATA(c) + at, sizeof(fd));
			if (arrival->fd_count < MESSAGE_MAX_FDS)
				arrival->fds[arrival->fd_count] = fd;
			else
				fd_close_untrusted(&fd);
			arrival->fd_count++;
		}
	}
}

/*
 * Reads until the arrival has size bytes at most. Every read takes descriptors, since the kernel
 * closes those that it cannot deliver on this thread, and that can block. Sets errno.
 */
static bool receive_part(int socket, int flags, size_t size, struct arrival *arrival)
{
	union control control;
	struct iovec data = { arrival->bytes + arrival->size, size - arrival->size };
	struct msghdr header = {
		.msg_iov = &data,
		.msg_iovlen = 1,
		.msg_control = &control,
		.msg_controllen = sizeof(control),
	};
	const ssize_t got = recvmsg(socket, &header, flags | MSG_DONTWAIT | MSG_CMSG_CLOEXEC);

	if (got < 0)
		return false;
	collect_fds(&header, arrival);
	arrival->size += got;
	arrival->fds_lost |= (header.msg_flags & MSG_CTRUNC) != 0;
	return true;
}

/* A stream has no boundaries, and what follows the message is the caller's: read no further. */
static bool receive_from_stream(int socket, struct arrival *arrival)
{
	static const int on = 1;
	struct format_header header = { 0 };
	socklen_t size = sizeof(int);
	int was_inline = 1;

	/* The kernel would drop an out-of-band byte, and close its descriptors. */
	getsockopt(socket, SOL_SOCKET, SO_OOBINLINE, &was_inline, &size);
	setsockopt(socket, SOL_SOCKET, SO_OOBINLINE, &on, sizeof(on));
	const bool received = receive_part(socket, 0, sizeof(header), arrival);
	const int error = errno;

	if (arrival->size == sizeof(header))
		memcpy(&header, arrival->bytes, sizeof(header));
	if (header.magic == MESSAGE_MAGIC && header.size > sizeof(header) &&
	    header.size <= MESSAGE_MAX_SIZE)
		receive_part(socket, 0, header.size, arrival);
	setsockopt(socket, SOL_SOCKET, SO_OOBINLINE, &was_inline, sizeof(was_inline));
	errno = error;
	return received;
}

dxs_result message_receive(int socket, bool stream, int flags, struct message *message,
			   int fds[MESSAGE_MAX_FDS])
{
	struct arrival arrival = { .fds = fds };

	memset(fds, -1, MESSAGE_MAX_FDS * sizeof(int));
	if (!(stream ? receive_from_stream(socket, &arrival)
		     : receive_part(socket, flags, MESSAGE_MAX_SIZE, &arrival)))
		return errno == EAGAIN	     ? PENDING
		       : errno == ECONNRESET ? HUNG_UP
					     : fail_errno("recvmsg");
	if (arrival.size == 0 && arrival.fd_count == 0)
		return HUNG_UP;

	const dxs_result result =
		arrival.fds_lost
			? fail_system(DXS_E_OUTOFMEMORY, "recvmsg: no room for more descriptors")
			: message_parse(arrival.bytes, arrival.size, arrival.fd_count, message);
	if (result != DXS_OK)
		message_close_fds(fds);
	return result;
}
