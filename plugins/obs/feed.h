/* SPDX-License-Identifier: MIT */
/*
 * The frames behind a name, which may mean a swap chain, a texture or nothing, and may change.
 * No call waits for another process. They all need OBS's graphics context.
 */
#pragma once

#include <dxshare/dxshare.h>
#include <stdbool.h>

struct feed {
	struct dxs_device *device;
	char *name;
	struct dxs_reader *reader;
	struct dxs_queue *queue;  /* only while a texture is being opened */
	struct dxs_frame texture; /* its resource is NULL unless the name means a texture */
	bool has_mutex;
};

/* After a failure, as before the call, the feed is zeros. */
dxs_result feed_init(struct feed *feed, const char *name);
void feed_finish(struct feed *feed);

/*
 * DXS_OK with a frame, DXS_FALSE if the producer has none that is new, DXS_WAIT_TIMEOUT if there is
 * no producer, or a failure. dxs_last_error() explains all but the first. The key is for a texture.
 */
dxs_result feed_acquire(struct feed *feed, uint64_t key, const struct dxs_frame **frame);

/* by_gpu says that OBS's commands so far use the frame's own memory. */
void feed_release(struct feed *feed, const struct dxs_frame *frame, uint64_t key, bool by_gpu);
