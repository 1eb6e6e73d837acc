/* SPDX-License-Identifier: MIT */
/* Checks that the public calls share. */
#pragma once

#include "util/base.h"
#include "util/process.h"
#include "util/report.h"

#define REQUIRE_OR(argument, result)                                                               \
	do {                                                                                       \
		if (!(argument))                                                                   \
			return fail(result, "%s: %s is NULL", __func__, #argument);                \
	} while (0)
#define REQUIRE(argument) REQUIRE_OR(argument, DXS_E_INVALIDARG)

/* An optional output, so that it is 0 after a failure. */
#define CLEAR(output) ((output) ? (void)(*(output) = 0) : (void)0)

/*
 * Structs that carry their size. A caller's may be larger than ours, from a later header. None can
 * be smaller yet; the release that adds a member must go on accepting today's sizes here.
 */
dxs_result sized_check(const void *theirs, size_t size, const char *type);
/* Refuses one with unknown members set. NULL gives zeros. */
dxs_result sized_read(void *ours, const void *theirs, size_t size, const char *type);
/* Zeroes unknown members. */
dxs_result sized_write(void *theirs, const void *ours, size_t size, const char *type);

#define SIZED_CHECK(type, theirs) sized_check(theirs, sizeof(struct type), #type)
#define SIZED_READ(type, ours, theirs) sized_read(ours, theirs, sizeof(struct type), #type)
#define SIZED_WRITE(type, theirs, ours) sized_write(theirs, ours, sizeof(struct type), #type)

/* An access mask as DXS_ACCESS_READ and DXS_ACCESS_WRITE. Unknown bits give invalid. */
dxs_result rights_from_mask(uint32_t mask, dxs_result invalid, uint32_t *rights);
