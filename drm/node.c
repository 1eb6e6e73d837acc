/* SPDX-License-Identifier: MIT */
#include "drm/node.h"
#include "util/base.h"
#include "util/fd.h"
#include "util/process.h"
#include "util/report.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>
#include <xf86drm.h>

/* Not drmGetDevices2(), which leaves out devices that sit on no bus it knows. */
static void add_nodes(struct drm_node_list *list, const char *pattern)
{
	glob_t found;
	struct stat st;

	if (glob(pattern, 0, NULL, &found) != 0)
		return;
	for (size_t i = 0; i < found.gl_pathc && list->count < DRM_MAX_NODES; i++) {
		struct drm_node_name *node = &list->nodes[list->count];

		if (stat(found.gl_pathv[i], &st) < 0)
			continue;
		node->device = st.st_rdev;
		snprintf(node->path, sizeof(node->path), "%s", found.gl_pathv[i]);
		list->count++;
	}
	globfree(&found);
}

void drm_node_list(struct drm_node_list *list)
{
	list->count = 0;
	add_nodes(list, DRM_DIR_NAME "/renderD*");
	list->render_count = list->count;
	add_nodes(list, DRM_DIR_NAME "/card*");
}

static bool is_unauthenticated(int fd)
{
	struct drm_client client = { .idx = 0 };

	/* Client 0 is the file that asks. A render node needs no authentication, and refuses this.
	 */
	return drmGetNodeTypeFromFd(fd) == DRM_NODE_PRIMARY &&
	       drmIoctl(fd, DRM_IOCTL_GET_CLIENT, &client) == 0 && !client.auth;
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
	node->generation = fork_generation();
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
	node->unauthenticated = is_unauthenticated(fd);
	node->fd = fd_take(&fd);
	return DXS_OK;
}

dxs_result drm_node_open_device(struct drm_node *node, dev_t device)
{
	struct drm_node_list list;

	drm_node_list(&list);
	for (unsigned i = 0; i < list.count; i++) {
		if (list.nodes[i].device == device)
			return drm_node_open(node, list.nodes[i].path);
	}
	return fail_system(DXS_ERROR_UNSUPPORTED, "DRM device %u:%u has no node in " DRM_DIR_NAME,
			   major(device), minor(device));
}

bool drm_node_open_render(struct drm_node *node, int fd)
{
	char *path = drmGetRenderDeviceNameFromFd(fd);

	report_mute();
	const bool opened = path && drm_node_open(node, path) == DXS_OK;
	report_unmute();
	free(path);
	return opened;
}

dxs_result drm_node_open_fd(struct drm_node *node, int fd)
{
	struct drm_node own = DRM_NODE_NONE;
	drm_magic_t magic;

	TRY(identify(node, fd, "the descriptor"));

	report_mute();
	/* logind hands out primary nodes that the process could not open itself. */
	if (drm_node_open_device(&own, node->device) != DXS_OK)
		drm_node_open_render(&own, fd);
	report_unmute();

	/* For a GPU whose render node turns out to be of no use. It works if fd is the master. */
	if (own.unauthenticated && drmGetMagic(own.fd, &magic) == 0)
		drmAuthMagic(fd, magic);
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

/* The kernel's driver is "virtio_gpu", and that of its bus "virtio-pci" or "virtio-mmio". */
static bool is_paravirtual(const char *driver)
{
	return !strncmp(driver, "virtio", strlen("virtio")) || !strcmp(driver, "vmwgfx");
}

bool drm_node_is_paravirtual(const struct drm_node *node)
{
	return is_paravirtual(node->driver);
}

bool drm_device_is_paravirtual(uint64_t device)
{
	char path[64], target[PATH_MAX] = "";

	snprintf(path, sizeof(path), "/sys/dev/char/%u:%u/device/driver", major(device),
		 minor(device));
	const char *slash =
		readlink(path, target, sizeof(target) - 1) > 0 ? strrchr(target, '/') : NULL;
	return slash && is_paravirtual(slash + 1);
}

bool drm_node_has_driver(const struct drm_node *node, const char *name)
{
	return !strcmp(node->driver, name);
}
