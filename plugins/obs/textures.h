/* SPDX-License-Identifier: MIT */
/* A frame's memory as OBS's textures. These calls need OBS's graphics context. */
#pragma once

#include "plugins/obs/format.h"

#include <dxshare/dxshare.h>

struct textures {
	gs_texture_t *views[MAX_VIEWS];
};

void textures_finish(struct textures *textures);

/* The frame's own dma-bufs, imported once for each buffer. NULL if OBS cannot import them. */
const struct textures *textures_import(const struct dxs_frame *frame, const struct format *format);

/* Copies the frame with the CPU. Gives DXS_ERROR_WAS_STILL_DRAWING rather than wait for a GPU. */
dxs_result textures_upload(struct textures *textures, const struct dxs_frame *frame,
			   const struct format *format);
