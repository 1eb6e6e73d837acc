/* SPDX-License-Identifier: MIT */
#include "tests/faults/heap.h"

#include <errno.h>
#include <stdatomic.h>
#include <stddef.h>

#if defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define SANITIZED
#endif
#endif
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define SANITIZED
#endif

static atomic_int to_grant, to_refuse;
static atomic_bool refused;
static atomic_long blocks;

void heap_limit(int granted, int refusals)
{
	refused = false;
	to_grant = granted;
	to_refuse = refusals;
}

bool heap_unlimit(void)
{
	to_refuse = 0;
	return refused;
}

long heap_blocks(void)
{
	return blocks;
}

#if defined(SANITIZED) || !defined(__GLIBC__)

const char *heap_unavailable(void)
{
	return "needs glibc's own allocator";
}

#else

const char *heap_unavailable(void)
{
	return NULL;
}

#define EXPORTED __attribute__((visibility("default")))

void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *block, size_t size);
void __libc_free(void *block);

EXPORTED void *malloc(size_t size);
EXPORTED void *calloc(size_t count, size_t size);
EXPORTED void *realloc(void *block, size_t size);
EXPORTED void free(void *block);

static bool refuse(void)
{
	if (to_refuse <= 0 || to_grant-- > 0)
		return false;
	to_refuse--;
	refused = true;
	errno = ENOMEM;
	return true;
}

static void *counted(void *block)
{
	blocks += block != NULL;
	return block;
}

void *malloc(size_t size)
{
	return refuse() ? NULL : counted(__libc_malloc(size));
}

void *calloc(size_t count, size_t size)
{
	return refuse() ? NULL : counted(__libc_calloc(count, size));
}

void *realloc(void *block, size_t size)
{
	if (!block)
		return malloc(size);
	return refuse() ? NULL : __libc_realloc(block, size);
}

void free(void *block)
{
	blocks -= block != NULL;
	__libc_free(block);
}

#endif
