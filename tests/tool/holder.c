/* SPDX-License-Identifier: MIT */
/*
 * Shares what the tool cannot publish itself, prints its handle, and waits to be
 * killed. The arguments are WORD=VALUE. With no name it uses a legacy handle.
 */
#include <dxshare/dxshare.h>
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char **arguments;

static const char *text(const char *word)
{
	const size_t length = strlen(word);

	for (char **argument = arguments; *argument; argument++) {
		if (!strncmp(*argument, word, length) && (*argument)[length] == '=')
			return *argument + length + 1;
	}
	return NULL;
}

static uint64_t number(const char *word, uint64_t otherwise)
{
	const char *value = text(word);

	return value ? strtoull(value, NULL, 0) : otherwise;
}

static void need(dxs_result result)
{
	if (result != DXS_OK)
		errx(1, "%s", dxs_last_error());
}

static uint32_t format_named(const char *name)
{
	for (uint32_t format = 0; format <= DXS_FORMAT_NV11; format++) {
		if (!strcmp(dxs_format_name(format), name))
			return format;
	}
	errx(1, "no format is called %s", name);
}

/* Subresource 0, from hexadecimal with no padding between rows. */
static void fill(struct dxs_resource *resource, const char *hex, uint32_t rows)
{
	const size_t size = strlen(hex) / 2;
	uint8_t bytes[4096];

	for (size_t i = 0; i < size && i < sizeof(bytes); i++)
		bytes[i] = strtoul((char[]){ hex[2 * i], hex[2 * i + 1], '\0' }, NULL, 16);
	need(dxs_resource_update(resource, 0, NULL,
				 &(struct dxs_subresource_data){ bytes, size / rows, 0 }));
}

static dxs_handle share_resource(struct dxs_device *device, const char *name)
{
	const char *format = text("format"), *texels = text("texels");
	const struct dxs_resource_desc desc = {
		.struct_size = sizeof(desc),
		.dimension = number("dimension", 0),
		.width = number("width", 1),
		.height = number("height", 1),
		.depth = number("depth", 1),
		.mip_levels = number("levels", 1),
		.format = format ? format_named(format) : DXS_FORMAT_R8G8B8A8_UNORM,
		.misc_flags = (text("key") ? DXS_MISC_SHARED_KEYEDMUTEX : DXS_MISC_SHARED) |
			      (name ? DXS_MISC_SHARED_NTHANDLE : 0),
	};
	struct dxs_resource *resource;
	dxs_handle handle;

	need(dxs_resource_create(device, &desc, NULL, &resource));
	if (texels)
		fill(resource, texels, desc.height);
	if (text("key"))
		need(dxs_mutex_acquire(resource, 0, 0));
	if (text("key") && !text("hold"))
		need(dxs_mutex_release(resource, number("key", 0)));
	need(name ? dxs_resource_create_shared_handle(resource, NULL, DXS_ACCESS_READ, name,
						      &handle)
		  : dxs_resource_get_legacy_handle(resource, &handle));
	if (text("abandon"))
		dxs_resource_destroy(resource);
	return handle;
}

int main(int argc, char **argv)
{
	const struct dxs_device_options options = { .struct_size = sizeof(options),
						    .flags = DXS_DEVICE_EXTENDED_SHARING };
	struct dxs_device *device;
	struct dxs_fence *fence;
	dxs_handle handle;

	arguments = argv + (argc > 0);
	const char *name = text("name");
	need(dxs_device_create(&options, &device));
	if (text("fence")) {
		need(dxs_fence_create(device, number("fence", 0), DXS_FENCE_SHARED, &fence));
		need(dxs_fence_create_shared_handle(fence, NULL, DXS_GENERIC_ALL, name, &handle));
	} else {
		for (uint64_t spare = number("spares", 0); spare; spare--)
			share_resource(device, NULL);
		handle = share_resource(device, name);
	}
	printf("%#x\n", handle);
	fflush(stdout);
	pause();
}
