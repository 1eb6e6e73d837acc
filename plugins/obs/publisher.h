/* SPDX-License-Identifier: MIT */
/* A swap chain that is given OBS's textures. These calls need OBS's graphics context. */
#pragma once

#include <dxshare/dxshare.h>
#include <obs.h>

struct publisher {
	struct dxs_device *device;
	struct dxs_swapchain *chain;
	struct dxs_frame_desc desc;
	bool on_gpu; /* until that fails at this size */

	/* Otherwise a frame is read back while OBS goes on, and presented at the next call. */
	gs_stagesurf_t *stage;
	uint64_t staged_time_ns;
};

/* After a failure, as before the call, the publisher is zeros. */
dxs_result publisher_init(struct publisher *publisher, const char *name);
void publisher_finish(struct publisher *publisher);

/* The texture is GS_BGRA, and premultiplied. */
dxs_result publisher_present(struct publisher *publisher, gs_texture_t *texture);
