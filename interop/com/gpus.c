/* SPDX-License-Identifier: MIT */
#include "interop/com/gpus.h"

#include <glob.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>
#include <xf86drm.h>

#define HARDWARE "/sys/dev/char/%u:%u/device"

static uint64_t render_node(uint64_t node)
{
	char text[80];
	glob_t found;

	snprintf(text, sizeof(text), HARDWARE "/drm/renderD*/dev", major(node), minor(node));
	if (!node || glob(text, 0, NULL, &found) != 0)
		return node;

	FILE *file = fopen(found.gl_pathv[0], "re");
	globfree(&found);
	if (!file)
		return node;
	if (fgets(text, sizeof(text), file) && strchr(text, ':'))
		node = makedev(strtoul(text, NULL, 10), strtoul(strchr(text, ':') + 1, NULL, 10));
	fclose(file);
	return node;
}

struct com_luid com_gpu_luid(uint64_t node)
{
	node = render_node(node);
	return node ? (struct com_luid){ minor(node), major(node) } : (struct com_luid){ 1, 0 };
}

/* The last part of the path that a link below the node's hardware points to. */
static bool read_name(uint64_t node, const char *link, char *name, size_t size)
{
	char path[80], target[PATH_MAX];

	snprintf(path, sizeof(path), HARDWARE "%s", major(node), minor(node), link);
	if (!realpath(path, target))
		return false;
	snprintf(name, size, "%s", strrchr(target, '/') + 1);
	return true;
}

static struct com_pci_ids read_ids(uint64_t node)
{
	struct com_pci_ids ids = { 0 };
	drmDevicePtr device;

	if (drmGetDeviceFromDevId(node, 0, &device) != 0)
		return ids;
	if (device->bustype == DRM_BUS_PCI) {
		const drmPciDeviceInfo *pci = device->deviceinfo.pci;

		ids.vendor = pci->vendor_id;
		ids.device = pci->device_id;
		ids.subsystem = (uint32_t)pci->subdevice_id << 16 | pci->subvendor_id;
	}
	drmFreeDevice(&device);
	return ids;
}

static struct com_gpu describe(uint64_t node)
{
	struct com_gpu gpu = { .node = node, .driver = "none", .description = "System memory" };

	if (!node)
		return gpu;
	/* A virtual device has no driver link, but is named after its driver. */
	if (!read_name(node, "/driver", gpu.driver, sizeof(gpu.driver)) &&
	    !read_name(node, "", gpu.driver, sizeof(gpu.driver)))
		strcpy(gpu.driver, "DRM device");
	snprintf(gpu.description, sizeof(gpu.description), "%s (%u:%u)", gpu.driver, major(node),
		 minor(node));
	gpu.ids = read_ids(node);
	return gpu;
}

unsigned com_gpus_list(uint64_t first, struct com_gpu gpus[COM_MAX_GPUS])
{
	unsigned count = 0;
	glob_t found;

	gpus[count++] = describe(render_node(first));
	if (glob(DRM_DIR_NAME "/renderD*", 0, NULL, &found) == 0) {
		for (size_t i = 0; i < found.gl_pathc && count < COM_MAX_GPUS - 1; i++) {
			const char *path = found.gl_pathv[i];
			struct stat st;

			if (stat(path, &st) < 0 || !S_ISCHR(st.st_mode) ||
			    st.st_rdev == gpus[0].node || access(path, R_OK | W_OK) < 0)
				continue;
			gpus[count] = describe(st.st_rdev);
			snprintf(gpus[count++].path, sizeof(gpus->path), "%s", path);
		}
		globfree(&found);
	}
	if (first)
		gpus[count++] = describe(0);
	return count;
}
