/* SPDX-License-Identifier: MIT */
/* From a handle or a name to a texel that has been read, and back to nothing. */
#include "tests/bench/compare.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#define TEXTURE_BYTES (64 * 48 * 4)
#define REPEATS 400
#define FEW_NAMES 10
#define MANY_NAMES 2000

struct work {
	void (*once)(const struct work *work);
	struct dxs_device *device;
	dxs_handle handle;
	int fd;
};

static void repeat(const void *data, struct samples *samples)
{
	const struct work *work = data;

	for (int i = scaled(REPEATS); i--;) {
		const uint64_t start = now_ns();

		work->once(work);
		samples_add(samples, (double)(now_ns() - start));
	}
}

static void read_texel(struct dxs_resource *texture)
{
	struct dxs_mapping map = { .struct_size = sizeof(map) };

	must(dxs_resource_map(texture, 0, DXS_ACCESS_READ, DXS_INFINITE, &map) == DXS_OK);
	must(*(volatile uint8_t *)map.data == 0);
	dxs_resource_destroy(texture);
}

static void read_byte(int fd)
{
	void *bytes = mmap(NULL, TEXTURE_BYTES, PROT_READ, MAP_SHARED, fd, 0);

	must(bytes != MAP_FAILED && *(volatile uint8_t *)bytes == 0);
	munmap(bytes, TEXTURE_BYTES);
	close(fd);
}

static int bare_buffer(void)
{
	const int fd = memfd_create("bare", MFD_CLOEXEC);

	must(fd >= 0 && ftruncate(fd, TEXTURE_BYTES) == 0);
	return fd;
}

static void open_handle(const struct work *work)
{
	struct dxs_resource *texture;

	must(dxs_resource_open(work->device, work->handle, DXS_INTERFACE_TEXTURE2D, &texture) ==
	     DXS_OK);
	read_texel(texture);
}

static void duplicate_and_map(const struct work *work)
{
	read_byte(fcntl(work->fd, F_DUPFD_CLOEXEC, 0));
}

static void give_handle(int socket, const void *data)
{
	(void)data;
	assert_ok(dxs_handle_send(socket, test_share(test_texture(test_device(0), NT_MUTEX), NULL),
				  PATIENCE_MS));
}

TEST(open_by_handle, NEEDS_NOTHING)
{
	const struct peer creator = peer_start(give_handle, NULL);
	struct work ours = { open_handle, .device = test_device(0) };
	const struct work bare = { duplicate_and_map, .fd = bare_buffer() };
	const struct contender contenders[] = {
		{ "libdxshare", repeat, &ours, 0 },
		{ "dup and mmap", repeat, &bare, 2 },
	};

	assert_ok(dxs_handle_receive(creator.socket, PATIENCE_MS, &ours.handle));
	peer_join(creator);
	COMPARE("Open by handle", 21, contenders);
}

static void open_name(const struct work *work)
{
	struct dxs_resource *texture;

	must(dxs_resource_open_by_name(work->device, "name 0", DXS_ACCESS_READ_WRITE,
				       DXS_INTERFACE_TEXTURE2D, NULL, &texture) == DXS_OK);
	read_texel(texture);
}

static struct sockaddr_un bare_address = { .sun_family = AF_UNIX };

struct fd_message {
	struct msghdr header;
	struct iovec data;
	char byte;
	_Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(int))];
};

/* Returns where the descriptor lies. */
static void *fd_message_init(struct fd_message *m)
{
	*m = (struct fd_message){
		{ NULL, 0, &m->data, 1, m->control, sizeof(m->control), 0 },
		.data = { &m->byte, 1 },
	};
	struct cmsghdr *rights = (struct cmsghdr *)m->control;

	*rights = (struct cmsghdr){ CMSG_LEN(sizeof(int)), SOL_SOCKET, SCM_RIGHTS };
	return CMSG_DATA(rights);
}

static void serve_bare(int parent, const void *data)
{
	const int listener = socket(AF_UNIX, SOCK_SEQPACKET, 0), fd = bare_buffer();
	struct fd_message message;

	(void)data;
	memcpy(fd_message_init(&message), &fd, sizeof(fd));
	must(bind(listener, (struct sockaddr *)&bare_address, sizeof(bare_address)) == 0);
	must(listen(listener, 16) == 0);
	tell(parent, 0);
	for (int connection; (connection = accept(listener, NULL, NULL)) >= 0; close(connection))
		must(sendmsg(connection, &message.header, 0) == 1);
}

static void connect_and_map(const struct work *work)
{
	const int connection = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0);
	struct fd_message message;
	const void *place = fd_message_init(&message);
	int fd;

	(void)work;
	must(connect(connection, (struct sockaddr *)&bare_address, sizeof(bare_address)) == 0);
	must(recvmsg(connection, &message.header, MSG_CMSG_CLOEXEC) == 1);
	close(connection);
	memcpy(&fd, place, sizeof(fd));
	read_byte(fd);
}

/* On a table of its own, which has count names. */
static struct dxs_device *device_for(int count)
{
	char folder[128];
	const struct dxs_device_options options = { sizeof(options), .runtime_dir = folder };
	struct dxs_device *device;

	snprintf(folder, sizeof(folder), "%s/%d", test_runtime_dir(), count);
	mkdir(folder, 0700);
	assert_ok(dxs_device_create(&options, &device));
	return device;
}

static void publish_names(int socket, const void *data)
{
	const int count = *(const int *)data;
	struct dxs_device *device = device_for(count);
	struct rlimit limit;

	getrlimit(RLIMIT_NOFILE, &limit);
	limit.rlim_cur = limit.rlim_max;
	setrlimit(RLIMIT_NOFILE, &limit);
	for (int i = 0; i < count; i++) {
		char name[32];

		snprintf(name, sizeof(name), "name %d", i);
		test_share(test_texture(device, NT_MUTEX), name);
	}
	tell(socket, 0);
	pause();
}

static struct peer start_and_await(void (*body)(int socket, const void *data), int count)
{
	const struct peer peer = peer_start(body, &count);

	hear(peer.socket);
	return peer;
}

TEST(open_by_name, NEEDS_NOTHING)
{
	snprintf(bare_address.sun_path, sizeof(bare_address.sun_path), "%s/bare",
		 test_runtime_dir());

	const struct peer server = start_and_await(serve_bare, 0);
	const struct peer publisher = start_and_await(publish_names, 1);
	const struct work ours = { open_name, .device = device_for(1) };
	const struct work bare = { .once = connect_and_map };
	const struct contender contenders[] = {
		{ "libdxshare", repeat, &ours, 0 },
		{ "connect, SCM_RIGHTS and mmap", repeat, &bare, 0 },
	};

	COMPARE("Open by name", 21, contenders);
	peer_kill(server);
	peer_kill(publisher);
}

static void publish_once(const struct work *work)
{
	const struct dxs_resource_desc desc = test_desc(NT_MUTEX);
	struct dxs_resource *texture;
	dxs_handle handle;

	must(dxs_resource_create(work->device, &desc, NULL, &texture) == DXS_OK);
	must(dxs_resource_create_shared_handle(texture, NULL, DXS_ACCESS_READ_WRITE, "one more",
					       &handle) == DXS_OK);
	must(dxs_handle_close(handle) == DXS_OK);
	dxs_resource_destroy(texture);
}

TEST(many_names, NEEDS_NOTHING)
{
	const int many = FEW_NAMES + scaled(MANY_NAMES - FEW_NAMES);
	const struct peer crowd = start_and_await(publish_names, many);
	const struct peer handful = start_and_await(publish_names, FEW_NAMES);
	struct work among_many = { open_name, .device = device_for(many) };
	struct work among_few = { open_name, .device = device_for(FEW_NAMES) };
	const struct contender contenders[] = {
		{ "among 2,000 names", repeat, &among_many, 0 },
		{ "among 10", repeat, &among_few, 1.3 },
	};

	COMPARE("Open in a full table", 21, contenders);
	among_many.once = among_few.once = publish_once;
	COMPARE("Create, publish and withdraw in a full table", 21, contenders);
	peer_kill(crowd);
	peer_kill(handful);
}
