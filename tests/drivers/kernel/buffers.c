/* SPDX-License-Identifier: MIT */
/* GEM handles and PRIME. A shared buffer's attributes lie in $DXS_RIG_BUFFERS, under its inode. */
#include "tests/drivers/kernel/kernel.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static struct buffer *buffers;

struct buffer *buffer_find(int fd, uint32_t handle)
{
	const ino_t file = file_identity(fd);
	struct buffer *buffer = buffers;

	while (buffer && (buffer->file != file || buffer->handle != handle))
		buffer = buffer->next;
	return buffer;
}

struct buffer *buffer_create(int fd, uint64_t size)
{
	struct buffer *buffer = malloc(sizeof(*buffer));
	const ino_t file = file_identity(fd);
	const uint64_t page = getpagesize();
	struct buffer **place = &buffers;
	uint32_t handle = 1;

	if (!buffer)
		abort();
	/* The kernel gives the lowest free handle. A file's buffers are kept in that order. */
	for (; *place && ((*place)->file != file || (*place)->handle == handle);
	     place = &(*place)->next)
		handle += (*place)->file == file;
	*buffer = (struct buffer){
		.next = *place,
		.file = file,
		.handle = handle,
		.size = (size + page - 1) / page * page,
		.memory = -1,
	};
	*place = buffer;
	return buffer;
}

int buffer_close(int fd, uint32_t handle)
{
	struct buffer *buffer = buffer_find(fd, handle), **place = &buffers;

	if (!buffer)
		return -EINVAL;
	while (*place != buffer)
		place = &(*place)->next;
	*place = buffer->next;
	if (buffer->memory >= 0)
		close(buffer->memory);
	free(buffer);
	return 0;
}

static int open_attributes(int dmabuf, int flags)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/%ju", getenv("DXS_RIG_BUFFERS"),
		 (uintmax_t)file_identity(dmabuf));
	return open(path, flags | O_CLOEXEC, 0666);
}

void buffer_publish(const struct buffer *buffer)
{
	if (!buffer->is_shared || buffer->is_foreign)
		return;
	const int fd = open_attributes(buffer->memory, O_WRONLY | O_CREAT);
	if (fd < 0)
		return;
	if (write(fd, &buffer->attributes, sizeof(buffer->attributes)) < 0)
		perror("rig: writing a buffer's attributes");
	close(fd);
}

static bool read_attributes(int dmabuf, struct attributes *attributes)
{
	const int fd = open_attributes(dmabuf, O_RDONLY);

	if (fd < 0)
		return false;
	const bool whole = read(fd, attributes, sizeof(*attributes)) == sizeof(*attributes);
	close(fd);
	return whole;
}

bool dmabuf_can_be_mapped(int dmabuf)
{
	struct attributes attributes;

	return !read_attributes(dmabuf, &attributes) || !attributes.no_cpu_access;
}

static int memory_of(struct buffer *buffer)
{
	if (buffer->memory < 0) {
		buffer->memory = file_create(FILE_DMABUF);
		if (buffer->memory >= 0 && ftruncate(buffer->memory, (off_t)buffer->size) < 0)
			abort();
	}
	return buffer->memory;
}

/* Room for 256 MiB each, within the 40 bits that the drivers' addresses have. */
#define OFFSET_SHIFT 28

uint64_t buffer_offset(const struct buffer *buffer)
{
	return (uint64_t)buffer->handle << OFFSET_SHIFT;
}

int buffer_memory_at(int fd, uint64_t offset)
{
	struct buffer *buffer = buffer_find(fd, offset >> OFFSET_SHIFT);

	return buffer && offset == buffer_offset(buffer) ? memory_of(buffer) : -1;
}

int buffer_export(int fd, struct drm_prime_handle *request)
{
	struct buffer *buffer = buffer_find(fd, request->handle);

	if (!buffer)
		return -ENOENT;
	if (memory_of(buffer) < 0)
		return -errno;
	/* A buffer has one dma-buf, whose access mode its first export fixes. */
	if (!buffer->is_shared) {
		buffer->is_shared = true;
		buffer->is_read_only = !(request->flags & DRM_RDWR);
		buffer_publish(buffer);
	}
	request->fd = file_reopen(buffer->memory, buffer->is_read_only ? O_RDONLY : O_RDWR);
	return request->fd < 0 ? -errno : 0;
}

int buffer_import(int fd, struct drm_prime_handle *request)
{
	const ino_t file = file_identity(fd), wanted = file_identity(request->fd);
	struct buffer *buffer;

	if (file_kind(request->fd) != FILE_DMABUF)
		return -EINVAL;
	/* Handles are not counted: a second import gives the first one's. */
	for (buffer = buffers; buffer; buffer = buffer->next) {
		if (buffer->file == file && buffer->is_shared &&
		    file_identity(buffer->memory) == wanted) {
			request->handle = buffer->handle;
			return 0;
		}
	}
	/* Through its handle, even a read-only dma-buf can be written. */
	const int memory = file_reopen(request->fd, O_RDWR);
	if (memory < 0)
		return -errno;
	buffer = buffer_create(fd, lseek(memory, 0, SEEK_END));
	buffer->memory = memory;
	buffer->is_shared = true;
	buffer->is_read_only = (fcntl(request->fd, F_GETFL) & O_ACCMODE) == O_RDONLY;
	buffer->is_foreign = !read_attributes(memory, &buffer->attributes);
	request->handle = buffer->handle;
	return 0;
}
