/* SPDX-License-Identifier: MIT */
/* Pools without a limit, which give dma-bufs if the caps ask for them and else system memory. */
#pragma once

#include "plugins/gstreamer/producer.h"

/* An active pool for a source's copies. The device must last as long as buffers are acquired. */
dxs_result pool_start(struct dxs_device *device, const struct video_format *video,
		      GstBufferPool **pool);

/* Offers upstream a pool that gives the swap chain's own frames whenever it can. */
void pool_propose(struct producer *producer, GstQuery *allocation);
