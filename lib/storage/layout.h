/* SPDX-License-Identifier: MIT */
/* Where texels lie. Every function takes a shape that has passed shape_check(). */
#pragma once

#include "lib/description.h"

/* AMD GPUs import linear buffers only with such a stride, and only with rows to spare. */
#define STRIDE_ALIGNMENT 256
#define ROW_ALIGNMENT 16

/* Mesa's software renderers pad rows to a cache line, and can use a memfd at no other pitch. */
#define SOFTWARE_STRIDE_ALIGNMENT 64

/* Offsets within a plane then fit 32 bits, and the largest 64-bit texture fits. */
#define MAX_RESOURCE_BYTES (UINT64_C(1) << 31)

/* The library's own linear layout: fills in the planes, and returns the bytes to allocate. */
uint64_t layout_pack(const struct shape *shape, struct storage *storage);
/* The same with a row pitch that has passed layout_check_pitch(), or 0. */
uint64_t layout_pack_at_pitch(const struct shape *shape, uint32_t row_pitch,
			      struct storage *storage);

/* The bytes of texels in a row of the first plane of subresource 0. */
uint32_t layout_row_bytes(const struct shape *shape);

/* The check of a row pitch that a creator asks for. */
dxs_result layout_check_pitch(const struct shape *shape, uint32_t row_pitch);

void layout_get(const struct description *description, uint32_t subresource,
		struct dxs_subresource_layout *layout);

/* The check of a storage that a caller or a peer describes, against its buffers' real sizes. */
dxs_result layout_check(const struct description *description, const uint64_t *buffer_sizes,
			uint32_t buffer_count, enum dxs_fault fault);

/* The end of the texels in one buffer, were the storage linear. */
uint64_t layout_extent(const struct description *description, uint32_t buffer);
