/* SPDX-License-Identifier: MIT */
#include "tools/cli.h"
#include "tools/commands.h"
#include "tools/image.h"
#include "tools/offer.h"

#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int load_texture(const char *path, struct dxs_resource **texture)
{
	struct dxs_device *device = NULL;
	struct image image;
	int status = image_load(path, &image);

	const struct dxs_subresource_data pixels = { image.pixels, image_pitch(&image), 0 };
	const struct dxs_resource_desc desc = {
		.struct_size = sizeof(desc),
		.width = image.width,
		.height = image.height,
		.mip_levels = 1,
		.format = DXS_FORMAT_R8G8B8A8_UNORM,
		.bind_flags = DXS_BIND_SHADER_RESOURCE,
		.misc_flags = DXS_MISC_SHARED_KEYEDMUTEX | DXS_MISC_SHARED_NTHANDLE,
	};
	if (status == EXIT_SUCCESS && dxs_device_create(NULL, &device) != DXS_OK)
		status = cli_fail_to("open a device");
	if (status == EXIT_SUCCESS &&
	    dxs_resource_create(device, &desc, &pixels, texture) != DXS_OK)
		status = cli_fail_to("create the texture");
	dxs_device_destroy(device);
	free(image.pixels);
	return status;
}

struct keys {
	uint64_t acquire, release;
};

/* Offers the picture again whenever a consumer hands the texture back, as a producer would. */
static int repeat(const struct offer *offer, struct dxs_resource *texture, struct keys keys)
{
	struct dxs_event event = { .struct_size = sizeof(event) };
	struct dxs_queue *queue;

	if (dxs_queue_create(&queue) != DXS_OK)
		return cli_fail_to("wait for the keyed mutex");

	struct pollfd sources[] = { { offer->endings, POLLIN, 0 },
				    { dxs_queue_get_fd(queue), POLLIN, 0 } };
	dxs_result result = DXS_OK;
	while (result == DXS_OK) {
		result = dxs_queue_acquire(queue, texture, keys.acquire, 0, DXS_INFINITE, NULL,
					   NULL);
		if (result != DXS_OK)
			break;
		for (result = DXS_FALSE; result == DXS_FALSE && !sources[0].revents;) {
			poll(sources, 2, -1);
			result = dxs_queue_next(queue, &event);
		}
		if (result == DXS_OK)
			result = event.result == DXS_OK ? dxs_mutex_release(texture, keys.release)
							: event.result;
	}

	const int status =
		sources[0].revents ? EXIT_SUCCESS : cli_fail_to("offer the picture again");
	dxs_queue_destroy(queue);
	return status;
}

static int serve(const struct offer *offer, struct dxs_resource *texture, struct keys keys)
{
	struct pollfd ending = { offer->endings, POLLIN, 0 };
	dxs_handle handle;

	/* A new mutex is free with key 0. */
	if (dxs_mutex_acquire(texture, 0, DXS_INFINITE) != DXS_OK ||
	    dxs_mutex_release(texture, keys.release) != DXS_OK)
		return cli_fail_to("set the key");

	const dxs_result result = dxs_resource_create_shared_handle(
		texture, offer->attributes, DXS_ACCESS_READ_WRITE, offer->name, &handle);
	if (result != DXS_OK)
		return offer_fail(result);

	int status = offer_announce(offer, texture);
	if (status == EXIT_SUCCESS && keys.acquire != keys.release)
		status = repeat(offer, texture, keys);
	while (status == EXIT_SUCCESS && poll(&ending, 1, -1) <= 0)
		;
	dxs_handle_close(handle);
	return status;
}

int command_publish(int argc, char **argv)
{
	struct keys keys = { 0 };
	uint64_t everyone = 0;
	bool other_key = false;
	const struct cli_option known[] = {
		{ "everyone", .value = &everyone },
		{ "key", .value = &keys.acquire, .limit = UINT64_MAX },
		{ "release-key", .value = &keys.release, .limit = UINT64_MAX, .given = &other_key },
		{ 0 },
	};
	char **operands = cli_parse(argc, argv, known, 2);
	struct dxs_resource *texture = NULL;
	struct offer offer;

	if (!other_key)
		keys.release = keys.acquire;
	if (strcmp(operands[1], "-") != 0 && access(operands[1], F_OK) < 0 &&
	    access(operands[0], F_OK) == 0)
		return cli_fail(
			"cannot read %s, but %s is a file: give the name first, then the file",
			operands[1], operands[0]);

	int status = offer_init(&offer, operands[0], everyone);
	if (status == EXIT_SUCCESS)
		status = load_texture(operands[1], &texture);
	if (status == EXIT_SUCCESS)
		status = offer_catch_endings(&offer);
	if (status == EXIT_SUCCESS)
		status = serve(&offer, texture, keys);
	dxs_resource_destroy(texture);
	offer_finish(&offer);
	return status;
}
