/* SPDX-License-Identifier: MIT */
/* Devices, textures and pixels for tests. Each function fails the test if it cannot deliver. */
#pragma once

#include <dxshare/dxshare.h>

#ifdef __cplusplus
extern "C" {
#endif

#define NT_MUTEX (DXS_MISC_SHARED_NTHANDLE | DXS_MISC_SHARED_KEYEDMUTEX)
#define NT_PLAIN (DXS_MISC_SHARED_NTHANDLE | DXS_MISC_SHARED)

/* For waits that are expected to succeed, however loaded the machine. */
#define PATIENCE_MS 30000

/* On the back end under test, which it asserts, and in the test's runtime folder. */
struct dxs_device *test_device(uint32_t flags);

/* 64x48 R8G8B8A8_UNORM, one level, bound as shader resource and render target. */
struct dxs_resource_desc test_desc(uint32_t misc_flags);
struct dxs_resource *test_texture(struct dxs_device *device, uint32_t misc_flags);

/*
 * virgl creates a buffer, and copies a CPU write to it, on the host and behind a fence. This waits
 * for such work, so that the only fences are the test's own. test_texture() and test_fill() do too.
 */
void test_await_driver(struct dxs_resource *resource);

/* With read and write access. name may be NULL. */
dxs_handle test_share(struct dxs_resource *resource, const char *name);
struct dxs_resource *test_open(struct dxs_device *device, const char *name);

/* Every byte of every subresource, as a function of seed and position. */
void test_fill(struct dxs_resource *resource, uint32_t seed);
void test_expect(struct dxs_resource *resource, uint32_t seed);

/* Waits for the queue's descriptor as an event loop would. */
struct dxs_event test_next_event(struct dxs_queue *queue);

#ifdef __cplusplus
}
#endif
