/* SPDX-License-Identifier: MIT */
/*
 * The parts of a DRM driver that Mesa's shim lacks: buffers that can be shared, fences and resets.
 * Requests return 0 or a negated errno, as in the kernel, and run under one lock.
 */
#pragma once

#include <dlfcn.h>
#include <drm.h>
#include <errno.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#define EXPORT __attribute__((visibility("default")))
/* The shim's function, or else libc's. */
#define NEXT(name) ((__typeof__(name) *)dlsym(RTLD_NEXT, #name))
#define USER_POINTER(address) ((void *)(uintptr_t)(address))

/* A request's result that leaves it to the shim. */
#define ASK_SHIM 1

void kernel_lock(void);
void kernel_unlock(void);
int ask_shim(int fd, unsigned long request, void *argument);

/* The requests from DRM_COMMAND_BASE on. number counts from there. */
int amdgpu_request(int fd, unsigned number, void *argument);
int i915_request(int fd, unsigned number, void *argument);
int nouveau_request(int fd, unsigned long request, unsigned number, void *argument);
/* Intel's PCI device id, or 0 on another GPU. */
unsigned i915_pci_id(void);

/* files.c: DRM files and dma-bufs are memfds, told apart by name. */
enum file_kind {
	FILE_OTHER,
	FILE_DRM,
	FILE_DMABUF,
	FILE_SYNC
};
enum file_kind file_kind(int fd);
int file_create(enum file_kind kind);
ino_t file_identity(int fd);
/* A new open file description. */
int file_reopen(int fd, int flags);
enum mapping_kind {
	MAPPING_PRIVATE,
	MAPPING_SHARED,
	MAPPING_DMABUF
};
enum mapping_kind mapping_kind(uint64_t address);

/* buffers.c */

/* What the kernel remembers of a buffer for every process that imports it. */
struct attributes {
	bool no_cpu_access;
	uint64_t domains, flags, alignment;
	uint64_t tiling, tiling_flags;
	uint32_t metadata_size, metadata[64];
};

struct buffer {
	struct buffer *next;
	ino_t file; /* of the DRM file that has the handle */
	uint32_t handle;
	uint64_t size;
	int memory; /* -1 until it is mapped or exported */
	bool is_shared, is_read_only;
	bool is_foreign; /* another GPU made it */
	struct attributes attributes;
};

struct buffer *buffer_create(int fd, uint64_t size);
/* NULL if the file has no such handle. */
struct buffer *buffer_find(int fd, uint32_t handle);
int buffer_close(int fd, uint32_t handle);
/* After a change to the attributes. */
void buffer_publish(const struct buffer *buffer);
/* Serves as both the offset for mmap and the address on the GPU. */
uint64_t buffer_offset(const struct buffer *buffer);
/* The descriptor to map for that offset of a DRM file, or -1. */
int buffer_memory_at(int fd, uint64_t offset);
int buffer_export(int fd, struct drm_prime_handle *request);
int buffer_import(int fd, struct drm_prime_handle *request);
bool dmabuf_can_be_mapped(int dmabuf);

/* timeline.c */
uint32_t timeline_create_context(void);
uint32_t timeline_count_resets(void);
bool timeline_has_lost(uint32_t context);
/* False if the context is lost. */
bool timeline_submit(uint32_t context);
/* True if all work is done. It always is after a wait that may block. */
bool timeline_wait(bool may_block);
/* Whether a wait until then, in nanoseconds of CLOCK_MONOTONIC, may block. */
bool is_in_future(uint64_t deadline);
/* A sync file for the work so far. */
int timeline_export(void);
int sync_file_request(int fd, unsigned long request, void *argument);
