/* SPDX-License-Identifier: MIT */
#include "tools/cli.h"
#include "tools/commands.h"
#include "tools/deadline.h"
#include "tools/output.h"
#include "tools/source.h"
#include "tools/texels.h"

#include <inttypes.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define DEFAULT_TIMEOUT_MS 5000
/* Even a grab that will not wait for the mutex has to give the publisher time to answer. */
#define LEAST_OPEN_TIMEOUT_MS 500

struct grab {
	struct source source;
	uint64_t key, release_key;
	uint64_t deadline;
	struct texels texels;
};

/* Before the frame is taken, since a failure after that would lose it. */
static int prepare_copy(struct dxs_resource *texture, struct texels *texels)
{
	struct dxs_resource_desc desc = { .struct_size = sizeof(desc) };
	struct dxs_subresource_layout layout = { .struct_size = sizeof(layout) };

	if (dxs_resource_get_desc(texture, &desc) != DXS_OK ||
	    dxs_resource_get_layout(texture, 0, &layout) != DXS_OK)
		return cli_fail_to("read the texture");
	if (!texels_bits(desc.format))
		return cli_fail("cannot save the format %s as a PNG: dxshare(1) lists those it can",
				dxs_format_name(desc.format));

	texels->width = desc.width;
	texels->height = desc.height;
	texels->format = desc.format;
	for (uint32_t i = 0; i < layout.plane_count; i++) {
		texels->pitches[i] = layout.planes[i].row_bytes;
		texels->planes[i] = calloc(layout.planes[i].rows, texels->pitches[i]);
		if (!texels->planes[i])
			return cli_fail("out of memory for %ux%u texels", desc.width, desc.height);
	}
	return EXIT_SUCCESS;
}

static int copy_texels(struct grab *grab, struct dxs_resource *texture)
{
	struct dxs_subresource_layout layout = { .struct_size = sizeof(layout) };
	struct dxs_mapping mapping = { .struct_size = sizeof(mapping) };
	const struct texels *texels = &grab->texels;

	if (dxs_resource_get_layout(texture, 0, &layout) != DXS_OK ||
	    dxs_resource_map(texture, 0, DXS_ACCESS_READ, deadline_left(grab->deadline),
			     &mapping) != DXS_OK)
		return cli_fail_to("read the texture");
	for (uint32_t i = 0; i < 2 && texels->planes[i]; i++) {
		const char *from = i ? mapping.chroma : mapping.data;
		const size_t pitch = i ? mapping.chroma_pitch : mapping.row_pitch;

		for (size_t y = 0; y < layout.planes[i].rows; y++)
			memcpy(texels->planes[i] + y * texels->pitches[i], from + y * pitch,
			       texels->pitches[i]);
	}
	dxs_resource_unmap(texture, 0);
	return EXIT_SUCCESS;
}

static int fail_acquire(const struct grab *grab, dxs_result result)
{
	char advice[SOURCE_ADVICE_SIZE];

	if (result == DXS_WAIT_TIMEOUT &&
	    source_explain_key(grab->source.texture, grab->key, advice))
		return cli_fail("cannot acquire key %" PRIu64 ": timed out: %s", grab->key, advice);
	return cli_fail(
		"cannot acquire key %" PRIu64 ": %s%s", grab->key, dxs_last_error(),
		result == DXS_WAIT_ABANDONED ? "; that is permanent, so restart the producer" : "");
}

/* Signals get through only inside ppoll(), when the mutex is certainly not held. */
static int acquire(struct grab *grab, const sigset_t *signals)
{
	struct dxs_event event = { .struct_size = sizeof(event) };
	struct dxs_queue *queue;
	dxs_result result = dxs_queue_create(&queue);

	if (result == DXS_OK)
		result = dxs_queue_acquire(queue, grab->source.texture, grab->key, 0,
					   deadline_left(grab->deadline), NULL, NULL);
	if (result == DXS_OK) {
		struct pollfd ready = { dxs_queue_get_fd(queue), POLLIN, 0 };

		while ((result = dxs_queue_next(queue, &event)) == DXS_FALSE)
			ppoll(&ready, 1, NULL, signals);
	}
	if (result == DXS_OK)
		result = event.result;

	const int status = result == DXS_OK ? EXIT_SUCCESS : fail_acquire(grab, result);
	dxs_queue_destroy(queue);
	return status;
}

static int copy_under_mutex(struct grab *grab)
{
	sigset_t all, usual;

	/* To die holding the mutex would abandon it for everyone, for good. */
	sigfillset(&all);
	pthread_sigmask(SIG_BLOCK, &all, &usual);
	int status = acquire(grab, &usual);
	if (status == EXIT_SUCCESS) {
		status = copy_texels(grab, grab->source.texture);
		/* A frame that was not read stays on offer. */
		dxs_mutex_release(grab->source.texture,
				  status == EXIT_SUCCESS ? grab->release_key : grab->key);
	}
	pthread_sigmask(SIG_SETMASK, &usual, NULL);
	return status;
}

static int take_texture(struct grab *grab)
{
	struct dxs_resource *texture = grab->source.texture;
	const int status = prepare_copy(texture, &grab->texels);

	/* A texture does not say what its alpha means, so that is saved as it stands. */
	grab->texels.alpha_mode = DXS_ALPHA_MODE_STRAIGHT;
	if (status != EXIT_SUCCESS)
		return status;
	return dxs_mutex_get_state(texture, NULL) == DXS_MUTEX_NONE ? copy_texels(grab, texture)
								    : copy_under_mutex(grab);
}

static int take_frame(struct grab *grab)
{
	const struct dxs_reader_options options = { .struct_size = sizeof(options),
						    .can_import = source_takes_any_layout };
	const struct dxs_frame *frame;
	struct dxs_reader *reader;

	if (dxs_reader_open(grab->source.device, grab->source.name, &options, &reader) != DXS_OK)
		return cli_fail_to("open the swap chain");

	int status;
	const dxs_result result =
		dxs_reader_acquire(reader, deadline_left(grab->deadline), &frame, NULL);
	if (result == DXS_WAIT_TIMEOUT) {
		status = cli_fail(
			"the producer of \"%s\" has not finished a frame in time; check that "
			"it is drawing, or give a longer --timeout",
			grab->source.name);
	} else if (result != DXS_OK) {
		status = cli_fail_to("get a frame");
	} else {
		grab->texels.alpha_mode = frame->alpha_mode;
		grab->texels.color_space = frame->color_space;
		grab->texels.flipped = frame->flags & DXS_FRAME_FLIPPED;
		status = prepare_copy(frame->resource, &grab->texels);
		if (status == EXIT_SUCCESS)
			status = copy_texels(grab, frame->resource);
		dxs_frame_release(frame, -1);
	}
	dxs_reader_destroy(reader);
	return status;
}

static void warn_of_surprises(const struct texels *texels, const char *path)
{
	const char *extension = strrchr(path, '.');
	const uint32_t space = texels->color_space;

	if (extension && extension != path && extension[-1] != '/' && !strchr(extension, '/') &&
	    strcasecmp(extension, ".png") != 0)
		cli_warn("warning: %s is a PNG file despite its name; grab writes no other kind",
			 path);
	if (space > DXS_COLOR_SPACE_RGB_FULL_G10_NONE_P709 &&
	    (space < DXS_COLOR_SPACE_YCBCR_STUDIO_G22_LEFT_P601 ||
	     space > DXS_COLOR_SPACE_YCBCR_FULL_G22_LEFT_P709))
		cli_warn("warning: DXGI colour space %u was not converted to sRGB, so the picture "
			 "may look dull",
			 space);
}

static int save(const struct texels *texels, const char *path)
{
	struct image image = { texels->width, texels->height, texels_bits(texels->format), NULL };
	int status = image_allocate(&image);

	if (status == EXIT_SUCCESS) {
		texels_convert(texels, &image);
		status = image_save(path, &image);
	}
	if (status == EXIT_SUCCESS)
		warn_of_surprises(texels, path);
	free(image.pixels);
	return status;
}

/* 0 if the text names none. */
static uint32_t read_ycbcr(const char *text)
{
	static const char *const names[] = {
		[DXS_COLOR_SPACE_YCBCR_STUDIO_G22_LEFT_P601] = "bt601",
		[DXS_COLOR_SPACE_YCBCR_FULL_G22_LEFT_P601] = "bt601-full",
		[DXS_COLOR_SPACE_YCBCR_STUDIO_G22_LEFT_P709] = "bt709",
		[DXS_COLOR_SPACE_YCBCR_FULL_G22_LEFT_P709] = "bt709-full",
		[DXS_COLOR_SPACE_YCBCR_STUDIO_G22_LEFT_P2020] = "bt2020",
		[DXS_COLOR_SPACE_YCBCR_FULL_G22_LEFT_P2020] = "bt2020-full",
	};

	for (uint32_t i = 0; i < sizeof(names) / sizeof(names[0]); i++) {
		if (names[i] && !strcasecmp(text, names[i]))
			return i;
	}
	return 0;
}

int command_grab(int argc, char **argv)
{
	struct grab grab = { 0 };
	uint64_t timeout = DEFAULT_TIMEOUT_MS;
	bool other_key = false, timeout_given = false;
	const char *ycbcr = NULL;
	const struct cli_option known[] = {
		{ "key", .value = &grab.key, .limit = UINT64_MAX },
		{ "release-key", .value = &grab.release_key, .limit = UINT64_MAX,
		  .given = &other_key },
		{ "timeout", .value = &timeout, .limit = UINT32_MAX, .given = &timeout_given },
		{ "ycbcr", .text = &ycbcr },
		{ 0 },
	};
	char **operands = cli_parse(argc, argv, known, 2);

	if (ycbcr && !read_ycbcr(ycbcr))
		return cli_fail_usage(
			"--ycbcr takes bt601, bt709 or bt2020, with -full added for full "
			"range, not '%s'",
			ycbcr);
	if (!other_key)
		grab.release_key = grab.key;
	grab.deadline = deadline_after(timeout);
	if (timeout < LEAST_OPEN_TIMEOUT_MS)
		timeout = LEAST_OPEN_TIMEOUT_MS;

	/* Before the frame is taken, since it cannot be put back. */
	int status = output_check(operands[1]);
	if (status == EXIT_SUCCESS)
		status = source_open(&grab.source, operands[0], timeout, timeout_given);
	if (status == EXIT_SUCCESS)
		status = grab.source.texture ? take_texture(&grab) : take_frame(&grab);
	if (ycbcr)
		grab.texels.color_space = read_ycbcr(ycbcr);
	if (status == EXIT_SUCCESS)
		status = save(&grab.texels, operands[1]);
	source_finish(&grab.source);
	free(grab.texels.planes[0]);
	free(grab.texels.planes[1]);
	return status;
}
