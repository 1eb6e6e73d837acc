/* SPDX-License-Identifier: MIT */
/* Small things that C lacks. */
#pragma once

#include <dxshare/result.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define container_of(pointer, type, member) ((type *)((char *)(pointer)-offsetof(type, member)))

/* Pins a member of a structure that crosses a process boundary. */
#define ASSERT_OFFSET(type, member, offset)                                                        \
	_Static_assert(offsetof(type, member) == (offset), #type "." #member " has moved")
#define ASSERT_SIZE(type, size) _Static_assert(sizeof(type) == (size), #type " has changed size")

/* Returns from the calling function unless the call gives DXS_OK. */
#define TRY(call)                                                                                  \
	do {                                                                                       \
		const dxs_result tried = (call);                                                   \
		if (tried != DXS_OK)                                                               \
			return tried;                                                              \
	} while (0)

static inline uint64_t round_up(uint64_t value, uint64_t multiple)
{
	return (value + multiple - 1) / multiple * multiple;
}

static inline void ref_get(atomic_uint *refs)
{
	atomic_fetch_add_explicit(refs, 1, memory_order_relaxed);
}

/* True for the last reference. */
static inline bool ref_put(atomic_uint *refs)
{
	return atomic_fetch_sub_explicit(refs, 1, memory_order_acq_rel) == 1;
}

dxs_result random_bytes(void *bytes, size_t size);
