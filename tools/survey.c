/* SPDX-License-Identifier: MIT */
#include "tools/survey.h"
#include "tools/cli.h"
#include "tools/deadline.h"
#include "tools/source.h"

#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A publisher answers this many requests of one process at a time, and puts off the rest. */
#define AT_ONCE 16
/* When nothing answers for this long, more are asked, so that the silent ones share one timeout. */
#define SILENCE_MS 20
#define MOST_PENDING 128
/* How long after the first timeouts the remaining names are still asked about. */
#define GRACE_MS 1000
/* Each answer earns far more time than it takes, so that a healthy table is listed whole. */
#define EARNED_MS 50

struct collection {
	struct survey *survey;
	size_t capacity;
	bool out_of_memory;
};

static void collect(void *data, const struct dxs_name_info *info)
{
	struct collection *collection = data;
	struct survey *survey = collection->survey;

	if (survey->count == collection->capacity) {
		const size_t capacity = 2 * collection->capacity + 16;
		void *entries = reallocarray(survey->entries, capacity, sizeof(*survey->entries));

		collection->out_of_memory |= !entries;
		if (!entries)
			return;
		survey->entries = entries;
		collection->capacity = capacity;
	}

	struct survey_entry *entry = &survey->entries[survey->count++];
	*entry = (struct survey_entry){
		.legacy = info->legacy,
		.type = info->type,
		.owner = info->publisher,
		.desc.struct_size = sizeof(entry->desc),
		.info.struct_size = sizeof(entry->info),
	};
	if (info->legacy)
		snprintf(entry->name, sizeof(entry->name), "%#x", info->legacy);
	else
		snprintf(entry->name, sizeof(entry->name), "%s", info->name);
}

/* Global names come last, so that other users cannot use up the time for one's own. */
static int rank(const struct survey_entry *entry)
{
	return strchr(entry->name, '\\') ? 2 : entry->legacy != 0;
}

static int compare(const void *left, const void *right)
{
	const struct survey_entry *a = left, *b = right;

	return rank(a) != rank(b) ? rank(a) - rank(b) : strcmp(a->name, b->name);
}

int survey_init(struct survey *survey, struct dxs_device *device)
{
	struct collection collection = { .survey = survey };

	*survey = (struct survey){ 0 };
	if (dxs_name_enumerate(device, DXS_SCOPE_ALL, collect, &collection) != DXS_OK)
		return cli_fail_to("list the names");
	if (collection.out_of_memory)
		return cli_fail("out of memory");
	if (survey->count)
		qsort(survey->entries, survey->count, sizeof(*survey->entries), compare);
	return EXIT_SUCCESS;
}

static void note_failure(struct survey_entry *entry)
{
	entry->error = strdup(dxs_last_error());
}

static dxs_result ask_swapchain(struct dxs_queue *queue, struct dxs_device *device,
				struct survey_entry *entry)
{
	/* Only a reader that follows the name opens without waiting. */
	const struct dxs_reader_options options = {
		.struct_size = sizeof(options),
		.flags = DXS_READER_FOLLOW,
		.can_import = source_takes_any_layout,
	};
	struct dxs_device_info info = { .struct_size = sizeof(info) };
	const dxs_result result = dxs_reader_open(device, entry->name, &options, &entry->reader);

	if (result != DXS_OK)
		return result;
	dxs_device_peek_info(device, &info);
	return dxs_queue_wait_frame(queue, entry->reader, DXS_ACQUIRE_FENCED, info.timeout_ms,
				    entry, NULL);
}

static bool ask(struct dxs_queue *queue, struct dxs_device *device, struct survey_entry *entry)
{
	dxs_result result;

	if (entry->legacy)
		result = dxs_queue_open_legacy(queue, device, entry->legacy, DXS_INTERFACE_RESOURCE,
					       entry, NULL);
	else if (entry->type == DXS_OBJECT_SWAPCHAIN)
		result = ask_swapchain(queue, device, entry);
	else if (entry->type == DXS_OBJECT_FENCE)
		result = dxs_queue_open_fence(queue, device, entry->name, DXS_ACCESS_READ, NULL,
					      entry, NULL);
	else
		result = dxs_queue_open_resource(queue, device, entry->name, DXS_ACCESS_READ,
						 DXS_INTERFACE_RESOURCE, NULL, entry, NULL);
	if (result != DXS_OK)
		note_failure(entry);
	return result == DXS_OK;
}

static void note_swapchain(struct survey_entry *entry)
{
	struct dxs_reader_info producer = { .struct_size = sizeof(producer) };
	const struct dxs_frame *frame;
	int sync_file;
	const dxs_result result = dxs_reader_acquire(entry->reader, 0, &frame, &sync_file);

	if (result == DXS_OK) {
		entry->frame = *frame;
		dxs_resource_get_desc(frame->resource, &entry->desc);
		dxs_resource_get_info(frame->resource, &entry->info);
		dxs_frame_release(frame, -1);
	}
	if (sync_file >= 0)
		close(sync_file);
	dxs_reader_get_info(entry->reader, &producer);
	entry->process = producer.process;
	entry->answered = result == DXS_OK || (result == DXS_WAIT_TIMEOUT && producer.connected);
	if (!entry->answered)
		note_failure(entry);
	dxs_reader_destroy(entry->reader);
	entry->reader = NULL;
}

static void note_answer(const struct dxs_event *event)
{
	struct survey_entry *entry = event->data;

	entry->answered = event->result == DXS_OK;
	if (entry->reader) {
		note_swapchain(entry);
	} else if (!entry->answered) {
		note_failure(entry);
	} else if (event->fence) {
		entry->value = dxs_fence_get_value(event->fence);
		dxs_fence_destroy(event->fence);
	} else {
		dxs_resource_get_desc(event->resource, &entry->desc);
		dxs_resource_get_info(event->resource, &entry->info);
		entry->mutex = dxs_mutex_get_state(event->resource, &entry->value);
		dxs_resource_destroy(event->resource);
	}
}

int survey_ask_publishers(struct survey *survey, struct dxs_device *device)
{
	struct dxs_device_info info = { .struct_size = sizeof(info) };
	struct dxs_event event = { .struct_size = sizeof(event) };
	struct dxs_queue *queue;
	/* The recent requests are those made since the last silence, from first_recent on. */
	size_t next = 0, pending = 0, recent = 0, first_recent = 0;

	if (dxs_device_peek_info(device, &info) != DXS_OK || dxs_queue_create(&queue) != DXS_OK)
		return cli_fail_to("ask the publishers");

	uint64_t deadline = deadline_after(info.timeout_ms) + GRACE_MS;
	struct pollfd ready = { dxs_queue_get_fd(queue), POLLIN, 0 };
	for (;;) {
		while (recent < AT_ONCE && pending < MOST_PENDING && next < survey->count &&
		       deadline_left(deadline)) {
			const bool asked = ask(queue, device, &survey->entries[next++]);

			recent += asked;
			pending += asked;
		}
		if (!pending)
			break;
		if (dxs_queue_next(queue, &event) == DXS_OK) {
			const struct survey_entry *entry = event.data;

			note_answer(&event);
			pending--;
			recent -= entry >= &survey->entries[first_recent];
			if (event.result != DXS_ERROR_WAIT_TIMEOUT &&
			    event.result != DXS_WAIT_TIMEOUT)
				deadline += EARNED_MS;
		} else if (poll(&ready, 1, recent ? SILENCE_MS : -1) == 0) {
			recent = 0;
			first_recent = next;
		}
	}
	dxs_queue_destroy(queue);
	survey->unasked = survey->count - next;
	return EXIT_SUCCESS;
}

void survey_finish(struct survey *survey)
{
	for (size_t i = 0; i < survey->count; i++) {
		dxs_reader_destroy(survey->entries[i].reader);
		free(survey->entries[i].error);
	}
	free(survey->entries);
}
