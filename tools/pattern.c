/* SPDX-License-Identifier: MIT */
#include "tools/card.h"
#include "tools/cli.h"
#include "tools/commands.h"
#include "tools/offer.h"

#include <ctype.h>
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/timerfd.h>
#include <unistd.h>

#define DEFAULT_SIZE "1280x720"
#define DEFAULT_FPS "60"
#define LEAST_FPS 0.01
#define MOST_FPS 10000
#define MAP_TIMEOUT_MS 1000
#define NS_PER_SECOND 1000000000

struct pattern {
	struct offer offer;
	struct dxs_frame_desc desc;
	struct dxs_swapchain *chain;
	uint64_t presented;
};

static int present_next(struct pattern *pattern)
{
	struct dxs_mapping mapping = { .struct_size = sizeof(mapping) };
	const struct card card = { pattern->desc.width, pattern->desc.height, &mapping };
	struct dxs_present_info info = {
		.struct_size = sizeof(info),
		.flags = DXS_PRESENT_KEEP,
		.alpha_mode = DXS_ALPHA_MODE_IGNORE,
	};
	const struct dxs_frame *frame;

	if (dxs_swapchain_acquire(pattern->chain, &pattern->desc, &frame, NULL) != DXS_OK)
		return cli_fail_to("get a buffer to draw in");

	const dxs_result result =
		dxs_resource_map(frame->resource, 0, DXS_ACCESS_WRITE, MAP_TIMEOUT_MS, &mapping);
	if (result != DXS_OK) {
		/* A reader whose GPU is slow to let go costs this frame, and no more. */
		const int status = result == DXS_ERROR_WAS_STILL_DRAWING
					   ? EXIT_SUCCESS
					   : cli_fail_to("draw a frame");
		dxs_frame_release(frame, -1);
		return status;
	}
	if (frame->age)
		info.damage = card_moving_part(&card);
	else
		card_draw_fixed(&card);
	card_draw_moving(&card, pattern->presented + 1);

	int status = EXIT_SUCCESS;
	if (dxs_resource_unmap(frame->resource, 0) != DXS_OK ||
	    dxs_swapchain_present(pattern->chain, frame, &info, -1) != DXS_OK)
		status = cli_fail_to("present a frame");
	else if (!pattern->presented++)
		status = offer_announce(&pattern->offer, frame->resource);
	dxs_frame_release(frame, -1);
	return status;
}

static int run(struct pattern *pattern, double fps)
{
	const int64_t ns = (int64_t)(NS_PER_SECOND / fps);
	const struct timespec period = { ns / NS_PER_SECOND, ns % NS_PER_SECOND };
	const int timer = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK);
	struct pollfd sources[] = { { pattern->offer.endings, POLLIN, 0 }, { timer, POLLIN, 0 } };
	uint64_t ticks;
	int status;

	if (timer < 0 ||
	    timerfd_settime(timer, 0, &(struct itimerspec){ period, period }, NULL) < 0)
		status = cli_fail("cannot start a timer: %s", strerror(errno));
	else
		status = present_next(pattern);
	while (status == EXIT_SUCCESS && !sources[0].revents) {
		if (poll(sources, 2, -1) > 0 && read(timer, &ticks, sizeof(ticks)) > 0)
			status = present_next(pattern);
	}
	if (timer >= 0)
		close(timer);
	return status;
}

/* Moves past the number and the spaces around it. 0 if there is none, or it is out of range. */
static uint32_t read_side(const char **text)
{
	char *end;

	*text += strspn(*text, " ");
	if (!isdigit((unsigned char)**text))
		return 0;

	const unsigned long side = strtoul(*text, &end, 10);
	*text = end + strspn(end, " ");
	return side >= CARD_LEAST_SIZE && side <= DXS_MAX_TEXTURE_SIZE ? side : 0;
}

static bool read_size(const char *text, struct dxs_frame_desc *desc)
{
	static const char times[] = "\u00d7";

	desc->width = read_side(&text);
	if (*text && strchr("xX*", *text))
		text++;
	else if (!strncmp(text, times, strlen(times)))
		text += strlen(times);
	else
		return false;
	desc->height = read_side(&text);
	return desc->width && desc->height && !*text;
}

int command_pattern(int argc, char **argv)
{
	struct pattern pattern = { .desc = { .struct_size = sizeof(pattern.desc),
					     .format = DXS_FORMAT_B8G8R8A8_UNORM,
					     .bind_flags = DXS_BIND_SHADER_RESOURCE } };
	const char *size = DEFAULT_SIZE, *rate = DEFAULT_FPS;
	uint64_t everyone = 0;
	const struct cli_option known[] = {
		{ "size", .text = &size },
		{ "fps", .text = &rate },
		{ "everyone", .value = &everyone },
		{ 0 },
	};
	const char *name = cli_parse(argc, argv, known, 1)[0];
	struct dxs_device *device = NULL;
	char *end;
	const double fps = strtod(rate, &end);

	if (!read_size(size, &pattern.desc))
		return cli_fail_usage("--size takes WIDTHxHEIGHT, each from %u to %u, not '%s'",
				      CARD_LEAST_SIZE, DXS_MAX_TEXTURE_SIZE, size);
	if (*end || !(fps >= LEAST_FPS && fps <= MOST_FPS))
		return cli_fail_usage("--fps takes a number from %g to %d, such as 59.94, not '%s'",
				      LEAST_FPS, MOST_FPS, rate);

	int status = offer_init(&pattern.offer, name, everyone);
	if (status == EXIT_SUCCESS && dxs_device_create(NULL, &device) != DXS_OK)
		status = cli_fail_to("open a device");
	if (status == EXIT_SUCCESS)
		status = offer_catch_endings(&pattern.offer);
	if (status == EXIT_SUCCESS) {
		const dxs_result result = dxs_swapchain_create(device, pattern.offer.attributes,
							       name, &pattern.chain);

		status = result == DXS_OK ? run(&pattern, fps) : offer_fail(result);
	}
	dxs_swapchain_destroy(pattern.chain);
	dxs_device_destroy(device);
	offer_finish(&pattern.offer);
	return status;
}
