/* SPDX-License-Identifier: MIT */
/* DRM device nodes. */
#pragma once

#include <dxshare/result.h>
#include <stdbool.h>
#include <sys/types.h>

#define DRM_MAX_NODES 32

struct drm_node {
	int fd;
	bool borrowed_file;   /* fd shares the caller's GEM handles: import nothing on it */
	bool unauthenticated; /* a primary node, which was opened while another had the display */
	unsigned generation;  /* fork_generation() when it was opened */
	dev_t device;
	char path[64];
	char driver[32];
};

#define DRM_NODE_NONE ((struct drm_node){ .fd = -1 })

/* A node that has not been opened: opening one wakes a GPU that has been switched off. */
struct drm_node_name {
	dev_t device;
	char path[64];
};

struct drm_node_list {
	unsigned count;
	unsigned render_count; /* the render nodes come first */
	struct drm_node_name nodes[DRM_MAX_NODES];
};

void drm_node_list(struct drm_node_list *list);

dxs_result drm_node_open(struct drm_node *node, const char *path);
dxs_result drm_node_open_device(struct drm_node *node, dev_t device);
/* The node behind the caller's descriptor, on a file of its own where permissions allow. */
dxs_result drm_node_open_fd(struct drm_node *node, int fd);
/* The render node of the GPU that fd is a node of. False, with no report, if there is none. */
bool drm_node_open_render(struct drm_node *node, int fd);
void drm_node_close(struct drm_node *node);

/* True if both numbers are nodes of one GPU, such as its primary and its render node. */
bool drm_devices_match(uint64_t a, uint64_t b);

/* True if the GPU renders into a copy that mmap() of the dma-buf does not show. */
bool drm_node_is_paravirtual(const struct drm_node *node);
/* The same, without opening the node. */
bool drm_device_is_paravirtual(uint64_t device);

bool drm_node_has_driver(const struct drm_node *node, const char *name);
