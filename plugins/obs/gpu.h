/* SPDX-License-Identifier: MIT */
/* The GPU that OBS draws with. These calls need OBS's graphics context. */
#pragma once

#include <dxshare/egl.h>
#include <obs.h>

/* A device on that GPU, or the default device if OBS draws in software. */
dxs_result gpu_create_device(struct dxs_device **device);

bool gpu_imports_dmabufs(void);

/* Copies a texture's bytes to an OpenGL texture of the same size. */
dxs_result gpu_copy(gs_texture_t *from, unsigned int to);
