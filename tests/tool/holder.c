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
	/* One that DXGI lacks is given by its fourcc. */
	if (strlen(name) == 4)
		return name[0] | name[1] << 8 | name[2] << 16 | name[3] << 24;
	errx(1, "no format is called %s", name);
}

/* Subresource 0, from hexadecimal with no padding between rows. */
static void fill(struct dxs_resource *resource, const char *hex, uint32_t height)
{
	const size_t size = strlen(hex) / 2;
	uint8_t bytes[4096];

	for (size_t i = 0; i < size && i < sizeof(bytes); i++)
		bytes[i] = strtoul((char[]){ hex[2 * i], hex[2 * i + 1], '\0' }, NULL, 16);
	need(dxs_resource_update(
		resource, 0, NULL,
		&(struct dxs_subresource_data){ bytes, number("pitch", size / height), 0 }));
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

/* Presents one frame if it has texels, and then takes up that many of the places for readers. */
static void share_swapchain(struct dxs_device *device, const char *name)
{
	const char *format = text("format"), *texels = text("texels");
	const struct dxs_frame_desc desc = {
		.struct_size = sizeof(desc),
		.width = number("width", 1),
		.height = number("height", 1),
		.format = format ? format_named(format) : DXS_FORMAT_R8G8B8A8_UNORM,
	};
	const struct dxs_present_info info = {
		.struct_size = sizeof(info),
		.flags = text("flipped") ? DXS_FRAME_FLIPPED : 0,
		.alpha_mode = number("alpha", 0),
		.color_space = number("space", 0),
	};
	const struct dxs_frame *frame;
	struct dxs_swapchain *chain;
	struct dxs_reader *reader;

	need(dxs_swapchain_create(device, NULL, name, &chain));
	if (texels) {
		need(dxs_swapchain_acquire(chain, &desc, &frame, NULL));
		fill(frame->resource, texels, desc.height);
		need(dxs_swapchain_present(chain, frame, &info, -1));
	}
	for (uint64_t readers = number("readers", 0); readers; readers--)
		need(dxs_reader_open(device, name, NULL, &reader));
}

int main(int argc, char **argv)
{
	const struct dxs_device_options options = { .struct_size = sizeof(options),
						    .flags = DXS_DEVICE_EXTENDED_SHARING };
	struct dxs_device *device;
	struct dxs_fence *fence;
	dxs_handle handle = 0;

	arguments = argv + (argc > 0);
	const char *name = text("name");
	need(dxs_device_create(&options, &device));
	if (text("chain")) {
		share_swapchain(device, name);
	} else if (text("fence")) {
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
