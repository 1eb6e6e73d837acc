/* SPDX-License-Identifier: MIT */
#include "tools/cli.h"
#include "tools/commands.h"
#include "tools/image.h"

#include <dxshare/dxshare.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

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

static int announce(struct dxs_resource *texture, const char *name)
{
	struct dxs_resource_desc desc = { .struct_size = sizeof(desc) };
	struct dxs_resource_info info = { .struct_size = sizeof(info) };

	dxs_resource_get_desc(texture, &desc);
	dxs_resource_get_info(texture, &info);
	fputs("published ", stdout);
	cli_print_text(name, false);
	printf(": %ux%u %s on %s\n", desc.width, desc.height, dxs_format_name(desc.format),
	       dxs_backend_name(info.backend));
	return cli_flush();
}

/* Blocks the signals that ask for an end, except any that nohup or a shell had ignored. */
static void block_endings(sigset_t *endings)
{
	static const int numbers[] = { SIGHUP, SIGINT, SIGTERM };
	struct sigaction action;

	sigemptyset(endings);
	for (size_t i = 0; i < sizeof(numbers) / sizeof(numbers[0]); i++) {
		if (sigaction(numbers[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN)
			sigaddset(endings, numbers[i]);
	}
	pthread_sigmask(SIG_BLOCK, endings, NULL);
}

static int serve(struct dxs_resource *texture, const char *name, bool everyone)
{
	static const struct dxs_grant grants[] = {
		{ DXS_TRUSTEE_OWNER, 0, DXS_ACCESS_READ_WRITE },
		{ DXS_TRUSTEE_EVERYONE, 0, DXS_ACCESS_READ },
	};
	const struct dxs_security_attributes attributes = {
		.struct_size = sizeof(attributes),
		.grant_count = 2,
		.grants = grants,
	};
	dxs_handle handle;
	sigset_t endings;
	int ending;

	block_endings(&endings);
	if (dxs_resource_create_shared_handle(texture, everyone ? &attributes : NULL,
					      DXS_ACCESS_READ_WRITE, name, &handle) != DXS_OK)
		return cli_fail_to("publish");

	const int status = announce(texture, name);
	if (status == EXIT_SUCCESS)
		sigwait(&endings, &ending);
	dxs_handle_close(handle);
	return status;
}

int command_publish(int argc, char **argv)
{
	uint64_t everyone = 0;
	const struct cli_option known[] = { { "everyone", .value = &everyone }, { 0 } };
	char **operands = cli_parse(argc, argv, known, 2);
	struct dxs_resource *texture = NULL;

	/* To the library an empty name is no name, and nobody could open the picture. */
	if (!*operands[0])
		return cli_fail_usage("the name is empty");
	if (everyone && strncmp(operands[0], "Global\\", strlen("Global\\")) != 0)
		return cli_fail_usage("--everyone needs a name that starts with Global\\");

	int status = load_texture(operands[1], &texture);
	if (status == EXIT_SUCCESS)
		status = serve(texture, operands[0], everyone);
	dxs_resource_destroy(texture);
	return status;
}
