/* SPDX-License-Identifier: MIT */
#include "tools/cli.h"
#include "tools/commands.h"

#include <dxshare/dxshare.h>
#include <stdio.h>
#include <string.h>

static int command_help(int argc, char **argv)
{
	cli_parse(argc, argv, CLI_NO_OPTIONS, 0);
	cli_print_help();
	return cli_flush();
}

static int command_version(int argc, char **argv)
{
	cli_parse(argc, argv, CLI_NO_OPTIONS, 0);
	printf("dxshare %s\n", dxs_version());
	return cli_flush();
}

#ifndef BUILD_WAYLAND
int command_view(int argc, char **argv)
{
	(void)argc;
	return cli_fail("%s is not available: this dxshare was built without Wayland", argv[0]);
}
#endif

int main(int argc, char **argv)
{
	static const struct {
		const char *name;
		int (*run)(int argc, char **argv);
	} commands[] = {
		{ "info", command_info },	{ "list", command_list },
		{ "publish", command_publish }, { "grab", command_grab },
		{ "view", command_view },	{ "--help", command_help },
		{ "-h", command_help },		{ "--version", command_version },
	};

	if (argc < 2)
		return cli_fail_usage("no command was given");
	for (size_t i = 0; i < sizeof(commands) / sizeof(commands[0]); i++) {
		if (!strcmp(argv[1], commands[i].name))
			return commands[i].run(argc - 1, argv + 1);
	}
	return cli_fail_usage("there is no command '%s'", argv[1]);
}
