/* SPDX-License-Identifier: MIT */
/* What the library writes equals the images. */
#include "tests/release/wire.h"

#include <fcntl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

static struct dxs_resource *create(const struct resource_image *image)
{
	struct dxs_resource *resource;

	assert_ok(dxs_resource_create(wire_device(), &image->desc, NULL, &resource));
	return resource;
}

static dxs_handle share_fence(const char *name, struct dxs_fence **fence)
{
	dxs_handle handle;

	assert_ok(dxs_fence_create(wire_device(), KEY, DXS_FENCE_SHARED, fence));
	assert_ok(dxs_fence_create_shared_handle(*fence, NULL, DXS_GENERIC_ALL, name, &handle));
	return handle;
}

static void expect_entry(const struct entry_image *entry, mode_t socket_mode)
{
	const int fd =
		open(wire_path(entry->in_user_folder, entry->file, "").text, O_RDONLY | O_CLOEXEC);
	struct image expected = record_image(entry);
	struct stat st;

	ck_assert_msg(fd >= 0, "%s has no file %s", entry->key, entry->file);
	const struct image record = wire_read(fd, IMAGE_MAX);
	ck_assert_mem_ne(record.bytes + 16, expected.bytes + 16, 8); /* the random instance */
	image_copy(&expected, 16, record.bytes + 16, 8);
	assert_image(record, expected);

	ck_assert_int_eq(wire_lock_length(fd, 0), 1);
	ck_assert_int_eq(fstat(fd, &st), 0);
	ck_assert_uint_eq(st.st_mode, S_IFREG | 0644);
	ck_assert_int_eq(stat(wire_path(entry->in_user_folder, entry->file, ".sock").text, &st), 0);
	ck_assert_uint_eq(st.st_mode, S_IFSOCK | socket_mode);
}

IMAGE_TEST(writes_a_resource, RESOURCE_IMAGES)
{
	const struct resource_image *image = &resource_images[_i];
	struct dxs_resource *resource = create(image);
	struct dxs_mapping map = { .struct_size = sizeof(map) };
	char texel[4];

	test_share(resource, "frozen");
	expect_entry(&local_entry, 0600);
	const struct packet answer = wire_ask(&local_entry);
	assert_image(answer.message, resource_message(image));
	ck_assert_uint_eq(answer.fd_count, 2);

	if (image == KEYED_TEXTURE)
		assert_ok(dxs_mutex_acquire(resource, 0, 0));
	assert_ok(dxs_resource_map(resource, image->subresource, DXS_ACCESS_WRITE, 0, &map));
	memcpy(image->chroma ? map.chroma : map.data, "abc", sizeof(texel));
	ck_assert_int_eq(pread(answer.fds[1], texel, sizeof(texel), image->offset), sizeof(texel));
	ck_assert_mem_eq(texel, "abc", sizeof(texel));
}

IMAGE_TEST(writes_an_access_list, 1)
{
	const struct dxs_grant grants[] = {
		{ DXS_TRUSTEE_USER, USER_A, DXS_ACCESS_READ },
		{ DXS_TRUSTEE_GROUP, GROUP_X, DXS_ACCESS_READ_WRITE },
		{ DXS_TRUSTEE_EVERYONE, 0, DXS_ACCESS_WRITE },
	};
	const struct dxs_security_attributes attributes = { sizeof(attributes), .grant_count = 3,
							    .grants = grants };
	struct image expected = resource_message(KEYED_TEXTURE);
	dxs_handle handle;

	assert_ok(dxs_resource_create_shared_handle(create(KEYED_TEXTURE), &attributes,
						    DXS_ACCESS_READ, "frozen", &handle));
	expect_entry(&local_entry, 0666);

	image_put(&expected, 16, "00 00 00 80"); /* rights */
	image_put(&expected, 28, "01 00 00 00"); /* named */
	wire_put_user_namespace(&expected);
	image_put(&expected, 232, "00 00 00 80  03 00 00 00");
	image_put(&expected, 240, "02 00 00 00  49 ee 00 00  00 00 00 80");
	image_put(&expected, 252, "03 00 00 00  52 ee 00 00  01 00 00 80");
	image_put(&expected, 264, "04 00 00 00  00 00 00 00  01 00 00 00");
	const struct packet sent = wire_from_handle(handle);
	assert_image(sent.message, expected);
	ck_assert_uint_eq(sent.fd_count, 4);
	ck_assert_mem_eq(wire_read(sent.fds[3], 4).bytes, "DXSE", 4);

	assert_image(wire_ask(&local_entry).message, denied_message());
}

IMAGE_TEST(writes_a_legacy_handle, 1)
{
	const int serial = open(wire_path(true, "serial", "").text, O_RDWR | O_CREAT, 0600);
	struct image counter = { .size = 4 };
	struct dxs_resource *resource;
	dxs_handle handle = 0;

	wire_write(serial, counter);
	assert_ok(dxs_d3d9_create_resource(wire_device(), &d3d9_desc, &handle, &resource));
	ck_assert_uint_eq(handle, LEGACY_HANDLE);
	image_put(&counter, 0, "01 00 00 00");
	assert_image(wire_read(serial, IMAGE_MAX), counter);

	expect_entry(&legacy_entry, 0600);
	const struct packet answer = wire_ask(&legacy_entry);
	assert_image(answer.message, d3d9_message());
	ck_assert_uint_eq(answer.fd_count, 4);
}

IMAGE_TEST(writes_a_namespace, 1)
{
	struct image expected = namespace_message();
	struct dxs_namespace *ns;

	assert_ok(dxs_namespace_create(wire_device(), NULL, &boundary, "inner", &ns));
	expect_entry(&namespace_entry, 0600);
	const struct packet answer = wire_ask(&namespace_entry);
	image_copy(&expected, 40, answer.message.bytes + 40, 8); /* the random id */
	assert_image(answer.message, expected);
	ck_assert_uint_eq(answer.fd_count, 0);
}

IMAGE_TEST(writes_an_exported_handle, 1)
{
	struct sockaddr_un address = { .sun_family = AF_UNSPEC };
	socklen_t size = sizeof(address);
	struct dxs_fence *fence;
	int fd;

	assert_ok(dxs_handle_export_fd(share_fence(NULL, &fence), &fd));
	ck_assert_int_eq(getsockname(fd, (struct sockaddr *)&address, &size), 0);
	ck_assert_mem_eq(address.sun_path, "\0dxshare-parked-", 16);
	assert_image(wire_receive(fd).message, fence_message());
}

IMAGE_TEST(writes_a_mutex_page, 1)
{
	struct dxs_resource *resource = create(KEYED_TEXTURE);
	const int fd = wire_from_handle(test_share(resource, NULL)).fds[0];
	struct image page = page_image();
	struct dxs_event event = { .struct_size = sizeof(event) };
	struct dxs_queue *queue;

	assert_ok(dxs_mutex_acquire(resource, 0, 0));
	image_put(&page, 0, "01 00 00 00  00 00 00 00"); /* held by member 1 */
	image_put(&page, 28, "01 00 00 00");		 /* the latest member */
	assert_image(wire_read(fd, IMAGE_MAX), page);
	ck_assert_int_eq(wire_lock_length(fd, 1), 1);

	assert_ok(dxs_mutex_release(resource, 5));
	image_put(&page, 0, "00 00 00 00  02 00 00 00  05"); /* free, turn 1, key 5 */
	assert_image(wire_read(fd, IMAGE_MAX), page);

	assert_ok(dxs_queue_create(&queue));
	assert_ok(dxs_queue_acquire(queue, resource, KEY, 0, DXS_INFINITE, NULL, NULL));
	assert_result(dxs_queue_next(queue, &event), DXS_FALSE);
	image_put(&page, 24, KEY_CLASS_BYTES); /* pollers */
	/* The line lies in bytes that release 1.0 does not read on a mutex's page. */
	image_put(&page, 40, "01 00 00 00  00 00 00 00  01"); /* place 0 is taken; ticket 1 */
	image_put(&page, 256, "02 00 00 00  01 00 00 00 " KEY_BYTES " 01"); /* stamp, member */
	assert_image(wire_read(fd, IMAGE_MAX), page);
	dxs_queue_destroy(queue);
	image_put(&page, 40, "00");
	image_put(&page, 256, "00 00 00 00  00 00 00 00");

	/* As if a peer slept on the key. */
	assert_ok(dxs_mutex_acquire(resource, 5, 0));
	ck_assert_int_eq(pwrite(fd, &(uint32_t){ KEY_CLASS }, 4, 20), 4);
	assert_ok(dxs_mutex_release(resource, KEY));
	image_put(&page, 0, "00 00 00 00  04 00 00 00 " KEY_BYTES);
	image_put(&page, 16, "01 00 00 00  00 00 00 00  00 00 00 00"); /* woken, and no waiters */
	assert_image(wire_read(fd, IMAGE_MAX), page);

	assert_ok(dxs_mutex_acquire(resource, KEY, 0));
	dxs_resource_destroy(resource);
	image_put(&page, 0, "ff ff ff ff");
	assert_image(wire_read(fd, IMAGE_MAX), page);
}

IMAGE_TEST(writes_a_fence, 1)
{
	struct image page = page_image();
	struct dxs_fence *fence;

	share_fence(global_entry.key, &fence);
	expect_entry(&global_entry, 0600);
	const struct packet answer = wire_ask(&global_entry);
	assert_image(answer.message, fence_message());
	ck_assert_uint_eq(answer.fd_count, 1);

	image_put(&page, 8, KEY_BYTES);
	image_put(&page, 28, "01 00 00 00");
	assert_image(wire_read(answer.fds[0], IMAGE_MAX), page);

	assert_ok(dxs_fence_signal(fence, 9));
	assert_ok(dxs_fence_signal(fence, 3));
	image_put(&page, 8, "03 00 00 00 00 00 00 00");
	image_put(&page, 32, "02 00 00 00");			      /* rewinds */
	image_put(&page, 256, KEY_BYTES "  09 00 00 00 00 00 00 00"); /* peaks */
	assert_image(wire_read(answer.fds[0], IMAGE_MAX), page);
}

IMAGE_TEST(writes_a_swap_chain, 1)
{
	struct image expected = swapchain_message();
	struct image page = swapchain_page(), table = swapchain_table();
	const struct dxs_frame *frame;
	struct dxs_swapchain *chain;

	assert_ok(dxs_swapchain_create(wire_device(), NULL, "frozen", &chain));
	assert_ok(dxs_swapchain_acquire(chain, &frame_desc, &frame, NULL));
	assert_ok(dxs_swapchain_present(chain, frame, &present_info, -1));
	expect_entry(&swapchain_entry, 0600);

	const struct packet answer = wire_ask(&swapchain_entry);
	image_copy(&expected, 184, answer.message.bytes + 184, 8); /* the random id */
	assert_image(answer.message, expected);
	ck_assert_uint_eq(answer.fd_count, 2);
	assert_image(wire_read(answer.fds[0], IMAGE_MAX), page);
	assert_image(wire_read_table(answer.fds[0]), table);

	assert_ok(dxs_swapchain_acquire(chain, &frame_desc, &frame, NULL));
	assert_ok(dxs_swapchain_present(chain, frame, &present_info, -1));
	dxs_swapchain_destroy(chain);
	image_put(&page, 0, "ff ff ff ff  00 00 00 00  01 02"); /* ended; slot 1, frame 2 */
	assert_image(wire_read(answer.fds[0], IMAGE_MAX), page);
	image_put(&table, 544, "02 00 00 00  01 00 00 00  02 00 00 00  0c 00 00 00 " KEY_BYTES);
	image_put(&table, 2576, "01 00  02 00  05 00  03 00"); /* its damage */
	image_put(&table, 2968, "01");			       /* removals */
	assert_image(wire_read_table(answer.fds[0]), table);
}
