/* SPDX-License-Identifier: MIT */
#include "tools/cli.h"
#include "tools/commands.h"

#include <dxshare/dxshare.h>
#include <glob.h>
#include <stdio.h>

static void print_node(const char *path)
{
	const struct dxs_device_options options = { .struct_size = sizeof(options), .path = path };
	struct dxs_device_info info = { .struct_size = sizeof(info) };
	struct dxs_device *device;

	if (dxs_device_create(&options, &device) == DXS_OK &&
	    dxs_device_get_info(device, &info) == DXS_OK)
		printf("node:     %s (%s): %s\n", path, info.driver,
		       dxs_backend_name(info.backend));
	else
		printf("node:     %s: %s\n", path, dxs_last_error());
	dxs_device_destroy(device);
}

static void print_nodes(void)
{
	glob_t nodes;

	if (glob("/dev/dri/*[0-9]", 0, NULL, &nodes) != 0) {
		puts("node:     none in /dev/dri");
		return;
	}
	for (size_t i = 0; i < nodes.gl_pathc; i++)
		print_node(nodes.gl_pathv[i]);
	globfree(&nodes);
}

int command_info(int argc, char **argv)
{
	struct dxs_device_info info = { .struct_size = sizeof(info) };
	struct dxs_device *device;

	cli_parse(argc, argv, CLI_NO_OPTIONS, 0);
	printf("library:  %s\n", dxs_version());
	/* First, since they matter most when no device can be opened. */
	print_nodes();
	fflush(stdout);
	if (dxs_device_create(NULL, &device) != DXS_OK ||
	    dxs_device_get_info(device, &info) != DXS_OK)
		return cli_fail_to("open a device");

	if (*info.path)
		printf("device:   %s (%s)\n", info.path, info.driver);
	else
		puts("device:   none");
	printf("back end: %s\n", dxs_backend_name(info.backend));
	printf("why:      %s\n", info.reason);
	printf("table:    %s\n", info.runtime_dir);
	dxs_device_destroy(device);
	return cli_flush();
}
