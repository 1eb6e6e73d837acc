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

#define DEFAULT_TIMEOUT_MS 5000
/* Even a grab that will not wait for the mutex has to give the holder time to answer. */
#define LEAST_OPEN_TIMEOUT_MS 500

struct grab {
	struct dxs_resource *texture;
	uint64_t key, release_key;
	uint64_t deadline;
	struct image image;
};

static int copy_texels(struct grab *grab)
{
	struct dxs_subresource_layout layout = { .struct_size = sizeof(layout) };
	struct dxs_mapping mapping = { .struct_size = sizeof(mapping) };

	if (dxs_resource_get_layout(grab->texture, 0, &layout) != DXS_OK ||
	    dxs_resource_map(grab->texture, 0, DXS_ACCESS_READ, deadline_left(grab->deadline),
			     &mapping) != DXS_OK)
		return cli_fail_to("read the texture");
	for (size_t y = 0; y < grab->image.height; y++)
		memcpy(grab->image.pixels + y * image_pitch(&grab->image),
		       (const char *)mapping.data + y * mapping.row_pitch,
		       layout.planes[0].row_bytes);
	dxs_resource_unmap(grab->texture, 0);
	return EXIT_SUCCESS;
}

/* Signals get through only inside ppoll(), when the mutex is certainly not held. */
static int acquire(struct grab *grab, const sigset_t *signals)
{
	struct dxs_event event = { .struct_size = sizeof(event) };
	struct dxs_queue *queue;
	dxs_result result = dxs_queue_create(&queue);

	if (result == DXS_OK)
		result = dxs_queue_acquire(queue, grab->texture, grab->key, 0,
					   deadline_left(grab->deadline), NULL, NULL);
	if (result == DXS_OK) {
		struct pollfd ready = { dxs_queue_get_fd(queue), POLLIN, 0 };

		while ((result = dxs_queue_next(queue, &event)) == DXS_FALSE)
			ppoll(&ready, 1, NULL, signals);
	}

	const int status = result == DXS_OK && event.result == DXS_OK
				   ? EXIT_SUCCESS
				   : cli_fail("cannot acquire key %" PRIu64 ": %s", grab->key,
					      dxs_last_error());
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
		status = copy_texels(grab);
		/* A frame that was not read stays on offer. */
		dxs_mutex_release(grab->texture,
				  status == EXIT_SUCCESS ? grab->release_key : grab->key);
	}
	pthread_sigmask(SIG_SETMASK, &usual, NULL);
	return status;
}

static int save_frame(struct grab *grab, const char *path)
{
	struct dxs_resource_desc desc = { .struct_size = sizeof(desc) };

	dxs_resource_get_desc(grab->texture, &desc);
	grab->image = (struct image){ desc.width, desc.height, texels_bits(desc.format), NULL };
	if (!grab->image.bits)
		return cli_fail("cannot save the format %s as a PNG: dxshare(1) lists those it can",
				dxs_format_name(desc.format));

	int status = image_allocate(&grab->image);
	if (status == EXIT_SUCCESS)
		status = desc.misc_flags & DXS_MISC_SHARED_KEYEDMUTEX ? copy_under_mutex(grab)
								      : copy_texels(grab);
	if (status == EXIT_SUCCESS) {
		texels_convert(desc.format, &grab->image);
		status = image_save(path, &grab->image);
	}
	free(grab->image.pixels);
	return status;
}

int command_grab(int argc, char **argv)
{
	struct grab grab = { 0 };
	uint64_t timeout = DEFAULT_TIMEOUT_MS;
	bool other_key = false, timeout_given = false;
	struct source source = { 0 };
	const struct cli_option known[] = {
		{ "key", &grab.key, UINT64_MAX, NULL },
		{ "release-key", &grab.release_key, UINT64_MAX, &other_key },
		{ "timeout", &timeout, UINT32_MAX, &timeout_given },
		{ 0 },
	};
	char **operands = cli_parse(argc, argv, known, 2);

	if (!other_key)
		grab.release_key = grab.key;
	grab.deadline = deadline_after(timeout);

	/* Before the frame is taken, since it cannot be put back. */
	int status = output_check(operands[1]);
	if (status == EXIT_SUCCESS)
		status = source_open(&source, operands[0],
				     timeout > LEAST_OPEN_TIMEOUT_MS ? timeout
								     : LEAST_OPEN_TIMEOUT_MS,
				     timeout_given);
	grab.texture = source.texture;
	if (status == EXIT_SUCCESS)
		status = save_frame(&grab, operands[1]);
	source_finish(&source);
	return status;
}
