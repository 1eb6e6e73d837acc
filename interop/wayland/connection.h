/* SPDX-License-Identifier: MIT */
/* What a compositor accepts, and bounded waits for its answers. */
#pragma once

#include "interop/common/gpu-node.h"
#include "interop/common/importer.h"

#include <dxshare/wayland.h>
#include <wayland-client.h>

/* Constant once dxs_wayland_create() has returned, which is why it needs no lock. */
struct dxs_wayland {
	struct wl_display *display;
	struct wl_event_queue *queue;
	uint32_t timeout_ms;
	struct wl_shm *shm;				 /* or NULL */
	struct zwp_linux_dmabuf_v1 *dmabuf;		 /* or NULL */
	uint64_t main_device;				 /* 0 before linux-dmabuf's version 4 */
	char path[GPU_NODE_PATH_SIZE];			 /* of the main device; empty if unknown */
	struct wp_linux_drm_syncobj_manager_v1 *syncobj; /* or NULL */
	int drm_fd; /* the main device, or -1 if there can be no explicit synchronisation */
	struct wl_array shm_formats;	/* struct format_pair, all linear */
	struct wl_array dmabuf_formats; /* struct format_pair */
	bool out_of_memory;
};

/* For the picture's format, fourcc and kind of memory. The caller frees importer->modifiers. */
dxs_result connection_get_importer(const struct dxs_wayland *wayland, const struct picture *picture,
				   struct importer *importer);

/* Whether the compositor lists that kind of dma-buf. */
bool connection_takes(const struct dxs_wayland *wayland, uint32_t fourcc, uint64_t modifier);

/* Dispatches queue, and no other, until *done. */
dxs_result connection_wait(const struct dxs_wayland *wayland, struct wl_event_queue *queue,
			   const bool *done);

/* The fourcc with the same bits whose alpha is padding. One with no such twin is its own. */
uint32_t fourcc_without_alpha(uint32_t fourcc);

/* Checks DXS_WAYLAND_* flags, and changes *fourcc as they ask. */
dxs_result apply_flags(uint32_t flags, uint32_t *fourcc);

/* wl_shm has codes of its own for two formats. */
uint32_t shm_format_from_fourcc(uint32_t fourcc);

static inline dxs_result no_memory(void)
{
	dxs_report(DXS_FAULT_SYSTEM, DXS_E_OUTOFMEMORY, "out of memory");
	return DXS_E_OUTOFMEMORY;
}

/* Reports "cannot ACTION" with the cause in errno. */
dxs_result system_failed(const char *action);
