/* SPDX-License-Identifier: MIT */
#include "drm/preference.h"
#include "util/fd.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>
#include <xf86drm.h>

static bool is_boot_gpu(dev_t device)
{
	char path[64], answer;

	snprintf(path, sizeof(path), "/sys/dev/char/%u:%u/device/boot_vga", major(device),
		 minor(device));
	AUTO_CLOSE int fd = open(path, O_RDONLY | O_CLOEXEC);
	return fd >= 0 && read(fd, &answer, 1) == 1 && answer == '1';
}

/* Keeps the order of the other nodes. */
static void put_first(struct drm_node_list *list, dev_t gpu)
{
	for (unsigned i = 0; i < list->count; i++) {
		const unsigned first = i < list->render_count ? 0 : list->render_count;
		const struct drm_node_name node = list->nodes[i];

		if (!drm_devices_match(node.device, gpu))
			continue;
		memmove(&list->nodes[first + 1], &list->nodes[first], (i - first) * sizeof(node));
		list->nodes[first] = node;
	}
}

/* Whether the text starts with the GPU's "vendor:device" or its "pci-0000_01_00_0". */
static bool names_gpu(const char *text, const drmDevice *gpu)
{
	char tag[32], *end;

	if (gpu->bustype != DRM_BUS_PCI)
		return false;

	const unsigned long vendor = strtoul(text, &end, 16);
	if (*end == ':')
		return vendor == gpu->deviceinfo.pci->vendor_id &&
		       strtoul(end + 1, NULL, 16) == gpu->deviceinfo.pci->device_id;

	const drmPciBusInfo *bus = gpu->businfo.pci;
	snprintf(tag, sizeof(tag), "pci-%04x_%02x_%02x_%u", bus->domain, bus->bus, bus->dev,
		 bus->func);
	return !strncmp(text, tag, strlen(tag));
}

/* 0 if it selects none. A number counts the GPUs other than the usual one, in libdrm's order. */
static dev_t select_by_dri_prime(const char *text, dev_t usual)
{
	drmDevice *gpus[DRM_MAX_NODES];
	const int count = drmGetDevices2(0, gpus, DRM_MAX_NODES);
	long number = strchr(text, ':') ? 0 : strtol(text, NULL, 10);
	dev_t selected = 0;

	for (int i = 0; i < count; i++) {
		struct stat st;

		if (!(gpus[i]->available_nodes & 1 << DRM_NODE_RENDER) ||
		    stat(gpus[i]->nodes[DRM_NODE_RENDER], &st) < 0)
			continue;
		/* As in Mesa, a number that is too high means the last. */
		if (number > 0 && !drm_devices_match(st.st_rdev, usual)) {
			selected = st.st_rdev;
			number--;
		} else if (!selected && names_gpu(text, gpus[i])) {
			selected = st.st_rdev;
		}
	}
	if (count > 0)
		drmFreeDevices(gpus, count);
	return selected;
}

void drm_node_list_by_preference(struct drm_node_list *list, const char *dri_prime)
{
	drm_node_list(list);
	for (unsigned i = 0; i < list->count; i++) {
		if (is_boot_gpu(list->nodes[i].device)) {
			put_first(list, list->nodes[i].device);
			break;
		}
	}
	if (dri_prime && list->render_count > 1)
		put_first(list, select_by_dri_prime(dri_prime, list->nodes[0].device));
}
