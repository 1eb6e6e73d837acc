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
};

/* Shared with the server's process. */
struct server_record {
	bool refuse; /* set by the test */
	int live_buffers;
	struct dxs_planes planes; /* of the latest linux-dmabuf request */
	uint32_t shm_format;	  /* of the latest wl_shm buffer to be committed */
	uint32_t shm_last_pixel;
};

struct server {
	struct peer peer;
	struct server_record *record;
	struct wl_display *display;
	struct wl_surface *surface;
	struct dxs_wayland *wayland;
};

/* Connected, with a surface. */
struct server server_start(const struct server_options *wanted);

/* Asserts that the connection is alive. */
void server_sync(const struct server *server);

/* Commits no buffer, which makes the server release the one that it has. */
void server_clear(const struct server *server);

void server_stop(struct server *server);
