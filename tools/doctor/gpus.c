/* SPDX-License-Identifier: MIT */
#include "tools/doctor/gpus.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define FOLDER "/dev/dri"

static int compare(const void *left, const void *right)
{
	return strcmp(((const struct gpu *)left)->path, ((const struct gpu *)right)->path);
}

/* Mesa's DRM shim lists its node twice if there is a file of that name too. */
static bool is_listed(const char *name, const struct gpu *gpus, size_t count)
{
	while (count--) {
		if (!strcmp(name, gpu_name(&gpus[count])))
			return true;
	}
	return false;
}

/* The nodes that a folder names. */
static size_t find_nodes(const char *path, const char *prefix, struct gpu *gpus, size_t room)
{
	DIR *folder = opendir(path);
	size_t count = 0;

	if (!folder)
		return 0;
	for (const struct dirent *entry; count < room && (entry = readdir(folder));) {
		if (!strncmp(entry->d_name, prefix, strlen(prefix)) &&
		    !is_listed(entry->d_name, gpus, count))
			snprintf(gpus[count++].path, sizeof(gpus->path), FOLDER "/%s",
				 entry->d_name);
	}
	closedir(folder);
	qsort(gpus, count, sizeof(*gpus), compare);
	return count;
}

static const char *chosen_node(void)
{
	const char *path = getenv("DXSHARE_DEVICE");

	return path && *path ? path : NULL;
}

size_t gpus_find(struct gpu gpus[MAX_GPUS])
{
	snprintf(gpus->path, sizeof(gpus->path), "%s", chosen_node() ? chosen_node() : "");
	if (chosen_node())
		return 1;

	size_t count = find_nodes(FOLDER, "renderD", gpus, MAX_GPUS);
	if (!count)
		count = find_nodes(FOLDER, "card", gpus, MAX_GPUS);
	return count ? count : 1;
}

bool gpu_find_primary(const struct gpu *gpu, struct gpu *primary)
{
	char siblings[128];

	snprintf(siblings, sizeof(siblings), "/sys/class/drm/%.32s/device/drm", gpu_name(gpu));
	return !chosen_node() && find_nodes(siblings, "card", primary, 1) &&
	       strcmp(primary->path, gpu->path) != 0;
}

const char *gpu_name(const struct gpu *gpu)
{
	const char *slash = strrchr(gpu->path, '/');

	if (!*gpu->path)
		return "no GPU";
	return slash ? slash + 1 : gpu->path;
}
