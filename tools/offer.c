/* SPDX-License-Identifier: MIT */
#include "tools/offer.h"
#include "tools/cli.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

int offer_init(struct offer *offer, const char *name, bool everyone)
{
	static const struct dxs_grant grants[] = {
		{ DXS_TRUSTEE_OWNER, 0, DXS_ACCESS_READ_WRITE },
		{ DXS_TRUSTEE_EVERYONE, 0, DXS_ACCESS_READ },
	};
	static const struct dxs_security_attributes readable = {
		.struct_size = sizeof(readable),
		.grant_count = 2,
		.grants = grants,
	};

	*offer = (struct offer){ name, everyone ? &readable : NULL, -1 };
	/* To the library an empty name is no name, and nobody could open the picture. */
	if (!*name)
		return cli_fail_usage("the name is empty");
	if (everyone && strncmp(name, "Global\\", strlen("Global\\")) != 0)
		return cli_fail_usage(
			"--everyone needs a name that starts with Global\\, in quotes so "
			"that the shell keeps the backslash");
	return EXIT_SUCCESS;
}

int offer_catch_endings(struct offer *offer)
{
	static const int numbers[] = { SIGHUP, SIGINT, SIGTERM };
	struct sigaction action;
	sigset_t set;

	/* Any that nohup or a shell has ignored stays ignored. */
	sigemptyset(&set);
	for (size_t i = 0; i < sizeof(numbers) / sizeof(numbers[0]); i++) {
		if (sigaction(numbers[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN)
			sigaddset(&set, numbers[i]);
	}
	pthread_sigmask(SIG_BLOCK, &set, NULL);
	offer->endings = signalfd(-1, &set, SFD_CLOEXEC);
	if (offer->endings < 0)
		return cli_fail("cannot watch for signals: %s", strerror(errno));
	return EXIT_SUCCESS;
}

int offer_fail(dxs_result result)
{
	return cli_fail("cannot publish: %s%s", dxs_last_error(),
			result == DXS_ERROR_NAME_ALREADY_EXISTS
				? "; choose another name, or stop the program that has this one"
				: "");
}

int offer_announce(const struct offer *offer, struct dxs_resource *texture)
{
	struct dxs_resource_desc desc = { .struct_size = sizeof(desc) };
	struct dxs_resource_info info = { .struct_size = sizeof(info) };

	dxs_resource_get_desc(texture, &desc);
	dxs_resource_get_info(texture, &info);
	fputs("published ", stdout);
	cli_print_text(offer->name, false);
	printf(": %ux%u %s on %s\n", desc.width, desc.height, dxs_format_name(desc.format),
	       dxs_backend_name(info.backend));
	return cli_flush();
}

void offer_finish(struct offer *offer)
{
	if (offer->endings >= 0)
		close(offer->endings);
}
