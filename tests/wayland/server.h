/* SPDX-License-Identifier: MIT */
/*
 * A compositor that draws nothing, to advertise what no driver here does and to record what it is
 * sent. Like most, it keeps a buffer until the next commit.
 */
#pragma once

#include "tests/support/support.h"

#include <dxshare/wayland.h>
#include <wayland-client.h>

struct advert {
	uint32_t fourcc;
	uint32_t padding;
	uint64_t modifier;
};

struct server_options {
	int dmabuf_version;	  /* 0 for none */
	struct advert adverts[8]; /* up to the first without a fourcc */
	uint64_t main_device;
	bool short_table; /* the format table's file lacks all but its first entry */
	bool syncobj;	  /* linux-drm-syncobj-v1, on test_timeline_node() as the main device */
	int read_fence;	  /* a sync_file that every release point gets, or 0 */
};

/* Shared with the server's process. */
struct server_record {
	/* Set by the test. */
	bool refuse;
	bool is_hidden;	    /* no frame callback is answered */
	bool keeps_buffers; /* one that is replaced now is never released */

	int live_buffers, created_buffers, commits;
	uint64_t inode; /* of the latest linux-dmabuf request's first plane */
	int transform;
	struct dxs_rect damage; /* of the latest commit, in the buffer; empty for everything */
	int syncobj_surfaces, live_timelines, commits_with_points;
	bool acquire_point_signalled; /* as of the latest commit, with a buffer or without */
	struct dxs_planes planes;     /* of the latest linux-dmabuf request */
	uint32_t shm_format;	      /* of the latest wl_shm buffer to be committed */
	uint32_t shm_last_pixel;
};

struct server {
	struct peer peer;
	struct server_record *record;
	struct wl_display *display;
	struct wl_surface *surface;
	struct wp_linux_drm_syncobj_manager_v1 *syncobj; /* or NULL */
	struct dxs_wayland *wayland;
};

/* Connected, with a surface. $WAYLAND_DISPLAY leads other programs to it, to use instead. */
struct server server_start(const struct server_options *wanted);

/* Asserts that the connection is alive. */
void server_sync(const struct server *server);

/* Commits no buffer, which makes the server release the one that it has. */
void server_clear(const struct server *server);

void server_stop(struct server *server);

/* server_sync(), and then dispatches the surface if its descriptor says so. */
void server_dispatch(const struct server *server, struct dxs_wayland_surface *surface);
