/* SPDX-License-Identifier: MIT */
/* Where texels lie. Every function takes a shape that has passed shape_check(). */
#pragma once

#include "lib/description.h"

/* AMD GPUs import linear buffers only with such a stride, and only with rows to spare. */
#define STRIDE_ALIGNMENT 256
#define ROW_ALIGNMENT 16

/* Offsets within a plane then fit 32 bits, and the largest 64-bit texture fits. */
#define MAX_RESOURCE_BYTES (UINT64_C(1) << 31)

/* The library's own linear layout: fills in the planes, and returns the bytes to allocate. */
uint64_t layout_pack(const struct shape *shape, struct storage *storage);

void layout_get(const struct description *description, uint32_t subresource,
		struct dxs_subresource_layout *layout);

/* The check of a storage that a caller or a peer describes, against its buffers' real sizes. */
dxs_result layout_check(const struct description *description, const uint64_t *buffer_sizes,
			uint32_t buffer_count, enum dxs_fault fault);

/* The end of the texels in one buffer, were the storage linear. */
uint64_t layout_extent(const struct description *description, uint32_t buffer);
