/* SPDX-License-Identifier: MIT */
#include "tools/cli.h"
#include "tools/commands.h"
#include "tools/likeness.h"

#include <dxshare/dxshare.h>
#include <stdio.h>
#include <string.h>

/* One page tells of every command, so "help grab" prints it too. */
static int command_help(int argc, char **argv)
{
	(void)argc;
	(void)argv;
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
		{ "info", command_info },	{ "doctor", command_doctor },
		{ "list", command_list },	{ "publish", command_publish },
		{ "pattern", command_pattern }, { "grab", command_grab },
		{ "view", command_view },	{ "help", command_help },
		{ "--help", command_help },	{ "-h", command_help },
		{ "version", command_version }, { "--version", command_version },
	};
	struct likeness likeness = { .typed = argv[argc > 1] };
	const char *nearest = NULL;

	if (argc < 2)
		return cli_fail_usage("no command was given");
	for (size_t i = 0; i < sizeof(commands) / sizeof(commands[0]); i++) {
		if (!strcmp(argv[1], commands[i].name))
			return commands[i].run(argc - 1, argv + 1);
	}
	for (size_t i = 0; i < sizeof(commands) / sizeof(commands[0]); i++) {
		if (likeness_offer(&likeness, commands[i].name))
			nearest = commands[i].name;
	}
	if (nearest)
		return cli_fail_usage("there is no command '%s' (the nearest is '%s')", argv[1],
				      nearest);
	return cli_fail_usage("there is no command '%s'%s", argv[1],
			      argv[1][0] == '-' ? " (options go after the command)" : "");
}
