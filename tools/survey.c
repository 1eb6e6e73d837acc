/* SPDX-License-Identifier: MIT */
#include "tools/survey.h"
#include "tools/cli.h"
#include "tools/deadline.h"

#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Holders are asked side by side, so that the silent ones share one timeout. */
#define AT_ONCE 128
/* How long after the first timeouts the remaining holders are still asked. */
#define GRACE_MS 1000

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
		.is_fence = info->type == DXS_OBJECT_FENCE,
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

static bool ask(struct dxs_queue *queue, struct dxs_device *device, struct survey_entry *entry)
{
	dxs_result result;

	if (entry->legacy)
		result = dxs_queue_open_legacy(queue, device, entry->legacy, DXS_INTERFACE_RESOURCE,
					       entry, NULL);
	else if (entry->is_fence)
		result = dxs_queue_open_fence(queue, device, entry->name, DXS_ACCESS_READ, NULL,
					      entry, NULL);
	else
		result = dxs_queue_open_resource(queue, device, entry->name, DXS_ACCESS_READ,
						 DXS_INTERFACE_RESOURCE, NULL, entry, NULL);
	if (result != DXS_OK)
		note_failure(entry);
	return result == DXS_OK;
}

static void note_answer(const struct dxs_event *event)
{
	struct survey_entry *entry = event->data;

	entry->answered = event->result == DXS_OK;
	if (!entry->answered) {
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

int survey_ask_holders(struct survey *survey, struct dxs_device *device)
{
	struct dxs_device_info info = { .struct_size = sizeof(info) };
	struct dxs_event event = { .struct_size = sizeof(event) };
	struct dxs_queue *queue;
	size_t next = 0, pending = 0;

	if (dxs_device_get_info(device, &info) != DXS_OK || dxs_queue_create(&queue) != DXS_OK)
		return cli_fail_to("ask the holders");

	const uint64_t deadline = deadline_after(info.timeout_ms) + GRACE_MS;
	struct pollfd ready = { dxs_queue_get_fd(queue), POLLIN, 0 };
	for (;;) {
		while (pending < AT_ONCE && next < survey->count && deadline_left(deadline))
			pending += ask(queue, device, &survey->entries[next++]);
		if (!pending)
			break;
		while (dxs_queue_next(queue, &event) != DXS_OK)
			poll(&ready, 1, -1);
		note_answer(&event);
		pending--;
	}
	dxs_queue_destroy(queue);
	return EXIT_SUCCESS;
}

void survey_finish(struct survey *survey)
{
	for (size_t i = 0; i < survey->count; i++)
		free(survey->entries[i].error);
	free(survey->entries);
}
