/* SPDX-License-Identifier: MIT */
#include "drm/node.h"
#include "util/base.h"
#include "util/fd.h"
#include "util/report.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <xf86drm.h>

void drm_node_list(struct drm_node_list *list)
{
	/* Not drmGetDevices2(), which leaves out devices that sit on no bus it knows. */
	static const char *const patterns[] = { DRM_DIR_NAME "/renderD*", DRM_DIR_NAME "/card*" };

	list->count = 0;
	for (size_t i = 0; i < ARRAY_SIZE(patterns); i++) {
		glob_t found;

		if (glob(patterns[i], 0, NULL, &found) != 0)
			continue;
		for (size_t j = 0; j < found.gl_pathc && list->count < DRM_MAX_NODES; j++)
			snprintf(list->paths[list->count++], sizeof(list->paths[0]), "%s",
				 found.gl_pathv[j]);
		globfree(&found);
	}
}

/* Fills in all but fd. */
static dxs_result identify(struct drm_node *node, int fd, const char *what)
{
	struct stat st;

	*node = DRM_NODE_NONE;
	if (fstat(fd, &st) < 0)
		return fail_errno("fstat of %s", what);
	drmVersionPtr version = S_ISCHR(st.st_mode) ? drmGetVersion(fd) : NULL;
	if (!version)
		return fail(DXS_E_INVALIDARG, "%s is not a DRM device node", what);
	snprintf(node->driver, sizeof(node->driver), "%s", version->name);
	drmFreeVersion(version);

	char *path = drmGetDeviceNameFromFd2(fd);
	snprintf(node->path, sizeof(node->path), "%s", path ? path : what);
	free(path);
	node->device = st.st_rdev;
	return DXS_OK;
}

dxs_result drm_node_open(struct drm_node *node, const char *path)
{
	AUTO_CLOSE int fd = open(path, O_RDWR | O_CLOEXEC | O_NOCTTY);

	if (fd < 0 && (errno == ENOENT || errno == EISDIR))
		return fail(DXS_E_INVALIDARG, "there is no DRM device node at %s", path);
	if (fd < 0)
		return fail_errno("open %s", path);
	TRY(identify(node, fd, path));
	/* A primary node's first opener becomes its master, and would lock out a compositor. */
	drmDropMaster(fd);
	node->fd = fd_take(&fd);
	return DXS_OK;
}

dxs_result drm_node_open_device(struct drm_node *node, dev_t device)
{
	struct drm_node_list list;
	struct stat st;

	drm_node_list(&list);
	for (unsigned i = 0; i < list.count; i++) {
		if (stat(list.paths[i], &st) == 0 && st.st_rdev == device)
			return drm_node_open(node, list.paths[i]);
	}
	return fail_system(DXS_ERROR_UNSUPPORTED, "DRM device %u:%u has no node in " DRM_DIR_NAME,
			   major(device), minor(device));
}

dxs_result drm_node_open_fd(struct drm_node *node, int fd)
{
	struct drm_node own = DRM_NODE_NONE;

	TRY(identify(node, fd, "the descriptor"));

	report_mute();
	if (drm_node_open_device(&own, node->device) != DXS_OK) {
		/* logind hands out primary nodes that the process could not open itself. */
		char *render = drmGetRenderDeviceNameFromFd(fd);

		if (render)
			drm_node_open(&own, render);
		free(render);
	}
	report_unmute();

	if (own.fd >= 0) {
		*node = own;
		return DXS_OK;
	}
	node->borrowed_file = true;
	return fd_duplicate(fd, &node->fd);
}

void drm_node_close(struct drm_node *node)
{
	fd_close(&node->fd);
	*node = DRM_NODE_NONE;
}

static bool stat_hardware(uint64_t device, struct stat *st)
{
	char path[64];

	snprintf(path, sizeof(path), "/sys/dev/char/%u:%u/device", major(device), minor(device));
	return stat(path, st) == 0;
}

bool drm_devices_match(uint64_t a, uint64_t b)
{
	struct stat first, second;

	return a == b || (stat_hardware(a, &first) && stat_hardware(b, &second) &&
			  first.st_ino == second.st_ino);
}

bool drm_node_is_paravirtual(const struct drm_node *node)
{
	return !strcmp(node->driver, "virtio_gpu") || !strcmp(node->driver, "vmwgfx");
}
