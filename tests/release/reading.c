/* SPDX-License-Identifier: MIT */
/* The library opens and uses objects that are made of the images alone. */
#include "tests/release/wire.h"

#include <fcntl.h>
#include <linux/futex.h>
#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

/* A description of its own, as a member's lock and inotify both need. */
static int reopen(int fd)
{
	char path[32];

	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	return open(path, O_RDWR | O_CLOEXEC);
}

static struct packet with_memory(struct image message, size_t fd_count)
{
	return (struct packet){ message,
				fd_count,
				{ reopen(wire_memfd(4096)), wire_memfd(BUFFER_SIZE) } };
}

struct holder {
	struct packet packet;
	int listener;
	pthread_t thread;
};

static void *answer_once(void *data)
{
	const struct holder *holder = data;
	struct pollfd waiting = { holder->listener, POLLIN, 0 };

	if (poll(&waiting, 1, PATIENCE_MS) == 1)
		wire_send(accept(holder->listener, NULL, NULL), &holder->packet);
	return NULL;
}

/* Publishes holder->packet, and answers the first to ask. */
static void serve(struct holder *holder, const struct entry_image *entry)
{
	const size_t fd_count = holder->packet.fd_count;

	wire_publish(entry, &holder->packet);
	holder->listener = holder->packet.fds[fd_count];
	if (!holder->packet.message.bytes[28])
		holder->packet.fd_count = fd_count;
	ck_assert_int_eq(pthread_create(&holder->thread, NULL, answer_once, holder), 0);
}

static struct dxs_resource *open_packet(const struct packet *packet)
{
	struct dxs_resource *resource;

	assert_ok(dxs_resource_open(wire_device(), wire_to_handle(packet), DXS_INTERFACE_RESOURCE,
				    &resource));
	return resource;
}

static void expect_listed(void *data, const struct dxs_name_info *info)
{
	ck_assert_str_eq(info->name, "frozen");
	ck_assert_uint_eq(info->type, DXS_OBJECT_RESOURCE);
	++*(int *)data;
}

IMAGE_TEST(reads_a_resource, RESOURCE_IMAGES)
{
	const struct resource_image *image = &resource_images[_i];
	struct holder holder = { .packet = with_memory(resource_message(image), 2) };
	struct dxs_resource_desc desc = { .struct_size = sizeof(desc) };
	struct dxs_resource_info info = { .struct_size = sizeof(info) };
	struct dxs_mapping map = { .struct_size = sizeof(map) };
	struct dxs_device *device = wire_device();
	int listed = 0;

	image_put(&holder.packet.message, 96, "80 e2 00 00 00 00 00 00"); /* the source device */
	ck_assert_int_eq(pwrite(holder.packet.fds[1], "abc", 4, image->offset), 4);
	serve(&holder, &local_entry);
	assert_ok(dxs_name_enumerate(device, DXS_SCOPE_ALL, expect_listed, &listed));
	ck_assert_int_eq(listed, 1);
	struct dxs_resource *resource = test_open(device, "frozen");
	pthread_join(holder.thread, NULL);

	assert_ok(dxs_resource_get_desc(resource, &desc));
	ck_assert_mem_eq(&desc, &image->desc, sizeof(desc));
	assert_ok(dxs_resource_get_info(resource, &info));
	ck_assert_uint_eq(info.backend, DXS_BACKEND_MEMFD);
	ck_assert_uint_eq(info.access, DXS_ACCESS_READ_WRITE);
	ck_assert_uint_eq(info.drm_device, 0xe280);

	if (image == KEYED_TEXTURE)
		assert_ok(dxs_mutex_acquire(resource, 0, 0));
	assert_ok(dxs_resource_map(resource, image->subresource, DXS_ACCESS_READ, 0, &map));
	ck_assert_mem_eq(image->chroma ? map.chroma : map.data, "abc", 4);
}

IMAGE_TEST(reads_a_later_version, 1)
{
	struct packet packet = with_memory(resource_message(KEYED_TEXTURE), 2);

	packet.message.size = 640;
	image_put(&packet.message, 4, "02 00  01 00  80 02 00 00");
	image_put(&packet.message, 180, "aa bb cc dd  aa bb cc dd"); /* reserved in version 1 */
	image_put(&packet.message, 636, "aa bb cc dd");
	assert_ok(dxs_mutex_acquire(open_packet(&packet), 0, 0));
}

/* Handed a name, the library answers for it as the list says. The second row is for a stranger. */
IMAGE_TEST(reads_an_access_list, 2)
{
	struct packet packet = with_memory(resource_message(KEYED_TEXTURE), 2);
	struct image granted = packet.message;
	const uint32_t user = geteuid() + _i;

	image_put(&packet.message, 28, "01 00 00 00");
	wire_put_user_namespace(&packet.message);
	image_put(&packet.message, 232, "00 00 00 80  02 00 00 00");
	image_put(&packet.message, 240, "03 00 00 00  52 ee 00 00  01 00 00 80");
	image_put(&packet.message, 252, "02 00 00 00  00 00 00 00  01 00 00 80");
	image_copy(&packet.message, 256, &user, sizeof(user));
	wire_publish(&local_entry, &packet);
	wire_to_handle(&packet);

	image_put(&granted, 16, "00 00 00 80"); /* within the limit */
	assert_image(wire_ask(&local_entry).message, _i ? denied_message() : granted);
}

IMAGE_TEST(reads_a_denial, 1)
{
	struct holder holder = { .packet.message = denied_message() };
	struct dxs_fence *fence;

	serve(&holder, &global_entry);
	assert_result(dxs_fence_open_by_name(wire_device(), global_entry.key, DXS_ACCESS_READ, NULL,
					     &fence),
		      DXS_E_ACCESSDENIED);
	pthread_join(holder.thread, NULL);
}

IMAGE_TEST(reads_a_legacy_handle, 1)
{
	struct holder holder = { .packet = with_memory(d3d9_message(), 2) };
	dxs_handle handle = LEGACY_HANDLE;
	struct dxs_resource *resource;

	serve(&holder, &legacy_entry);
	assert_ok(dxs_d3d9_create_resource(wire_device(), &d3d9_desc, &handle, &resource));
	pthread_join(holder.thread, NULL);
	/* Now the library is the only one to answer. */
	assert_image(wire_ask(&legacy_entry).message, d3d9_message());
}

IMAGE_TEST(reads_a_namespace, 1)
{
	struct holder of_namespace = { .packet.message = namespace_message() };
	struct holder of_fence = { .packet = with_memory(fence_message(), 1) };
	struct dxs_device *device = wire_device();
	struct image page = page_image();
	struct dxs_namespace *ns;
	struct dxs_fence *fence;

	image_put(&page, 8, KEY_BYTES);
	wire_write(of_fence.packet.fds[0], page);
	serve(&of_namespace, &namespace_entry);
	serve(&of_fence, &private_entry);
	assert_ok(dxs_namespace_open(device, &boundary, "inner", &ns));
	assert_ok(dxs_fence_open_by_name(device, "inner\\frozen", DXS_ACCESS_READ, NULL, &fence));
	ck_assert_uint_eq(dxs_fence_get_value(fence), KEY);
	pthread_join(of_namespace.thread, NULL);
	pthread_join(of_fence.thread, NULL);
}

/* Writes the page with member 7 in it at offset, and returns the descriptor that keeps 7 alive. */
static int be_member_7(int fd, struct image *page, size_t offset)
{
	const int lifeline = reopen(fd);

	image_put(page, 28, "07 00 00 00");
	image_put(page, offset, "07 00 00 00");
	wire_write(fd, *page);
	wire_lock(lifeline, 7);
	return lifeline;
}

static void *release_to_a_sleeper(void *data)
{
	uint32_t *words = data;

	while (__atomic_load_n(&words[20 / 4], __ATOMIC_SEQ_CST) != KEY_CLASS)
		usleep(1000);
	__atomic_store_n((uint64_t *)data + 1, KEY, __ATOMIC_SEQ_CST);
	__atomic_store_n((uint64_t *)data, UINT64_C(0x200000000), __ATOMIC_SEQ_CST);
	__atomic_store_n(&words[20 / 4], 0, __ATOMIC_SEQ_CST);
	__atomic_add_fetch(&words[16 / 4], 1, __ATOMIC_SEQ_CST);
	syscall(SYS_futex, &words[16 / 4], FUTEX_WAKE_BITSET, INT_MAX, NULL, NULL, KEY_CLASS);
	return NULL;
}

IMAGE_TEST(reads_a_release, 1)
{
	const struct packet packet = with_memory(resource_message(KEYED_TEXTURE), 2);
	void *shared = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_SHARED, packet.fds[0], 0);
	struct image page = page_image();
	pthread_t thread;

	be_member_7(packet.fds[0], &page, 0);
	struct dxs_resource *resource = open_packet(&packet);
	ck_assert_int_eq(dxs_mutex_get_state(resource, NULL), DXS_MUTEX_HELD_ELSEWHERE);

	/* With a timeout, it would find the release in the end without being woken. */
	ck_assert_int_eq(pthread_create(&thread, NULL, release_to_a_sleeper, shared), 0);
	assert_ok(dxs_mutex_acquire(resource, KEY, DXS_INFINITE));
	pthread_join(thread, NULL);
	image_put(&page, 0, "08 00 00 00  02 00 00 00 " KEY_BYTES);
	page.size = 16;
	assert_image(wire_read(packet.fds[0], page.size), page);
}

IMAGE_TEST(reads_a_dead_holder, 1)
{
	const struct packet packet = with_memory(resource_message(KEYED_TEXTURE), 2);
	struct image page = page_image();
	const int lifeline = be_member_7(packet.fds[0], &page, 0);
	struct dxs_resource *resource = open_packet(&packet);

	assert_result(dxs_mutex_acquire(resource, 0, 0), DXS_WAIT_TIMEOUT);
	close(lifeline);
	assert_result(dxs_mutex_acquire(resource, 0, PATIENCE_MS), DXS_WAIT_ABANDONED);
}

IMAGE_TEST(reads_a_fence, 1)
{
	const struct packet packet = with_memory(fence_message(), 1);
	const int fd = packet.fds[0];
	struct image page = page_image();
	struct dxs_event event = { .struct_size = sizeof(event) };
	struct dxs_fence *fence;
	struct dxs_queue *queue;

	image_put(&page, 8, "03");
	image_put(&page, 32, "01 01 00 00");		  /* 257 rewinds */
	const int lifeline = be_member_7(fd, &page, 252); /* the last of the promisers */
	assert_ok(dxs_fence_open(wire_device(), wire_to_handle(&packet), &fence));
	assert_ok(dxs_queue_create(&queue));
	assert_ok(dxs_queue_wait_fence(queue, fence, KEY, DXS_INFINITE, NULL, NULL));
	assert_result(dxs_queue_next(queue, &event), DXS_FALSE);

	/* The value goes up and comes back, and only its peak tells. A read rings. */
	page = wire_read(fd, IMAGE_MAX);
	ck_assert_uint_eq(page.bytes[24], 1);
	image_put(&page, 32, "02 01 00 00");
	image_put(&page, 264, KEY_BYTES);
	wire_write(fd, page);
	wire_read(fd, 1);
	assert_ok(test_next_event(queue).result);
	ck_assert_uint_eq(dxs_fence_get_value(fence), 3);

	close(lifeline);
	assert_ok(dxs_fence_wait(fence, DXS_FENCE_LOST, PATIENCE_MS));
}

IMAGE_TEST(reads_a_swap_chain, 1)
{
	const int page = reopen(wire_memfd(8192));
	struct holder holder = {
		.packet = { swapchain_message(), 2, { page, wire_memfd(BUFFER_SIZE) } }
	};
	struct image table = swapchain_table();
	const struct dxs_frame *frame;
	struct dxs_reader *reader;

	wire_write(page, swapchain_page());
	ck_assert_int_eq(pwrite(page, table.bytes, table.size, IMAGE_MAX), table.size);
	wire_lock(reopen(page), 1);
	serve(&holder, &swapchain_entry);

	assert_ok(dxs_reader_open(wire_device(), "frozen", NULL, &reader));
	assert_ok(dxs_reader_acquire(reader, 0, &frame, NULL));
	ck_assert(frame->width == 20 && frame->height == 6 && frame->format == frame_desc.format);
	ck_assert(frame->number == 1 && frame->time_ns == KEY &&
		  frame->flags == present_info.flags);
	ck_assert(frame->alpha_mode == present_info.alpha_mode &&
		  frame->color_space == present_info.color_space);

	image_put(&table, 0, "02 00 00 00  00 00 00 00  01"); /* member 2 pins slot 0 */
	image_put(&table, 24, "02 00 00 00  01 00 00 00");    /* it accepts linear, of offer 1 */
	assert_image(wire_read_table(page), table);
	assert_ok(dxs_frame_release(frame, -1));
	dxs_reader_destroy(reader);
	image_put(&table, 0, "00 00 00 00  00 00 00 00  00");
	assert_image(wire_read_table(page), table);
	pthread_join(holder.thread, NULL);
}
