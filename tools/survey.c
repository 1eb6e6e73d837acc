/* SPDX-License-Identifier: MIT */
#include "tools/survey.h"
#include "tools/cli.h"
#include "tools/deadline.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Holders are asked side by side, so that the silent ones share one timeout. */
#define THREADS 64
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

static bool ask_fence(struct dxs_device *device, struct survey_entry *entry)
{
	struct dxs_fence *fence;

	if (dxs_fence_open_by_name(device, entry->name, DXS_ACCESS_READ, NULL, &fence) != DXS_OK)
		return false;
	entry->value = dxs_fence_get_value(fence);
	dxs_fence_destroy(fence);
	return true;
}

static bool ask_resource(struct dxs_device *device, struct survey_entry *entry)
{
	struct dxs_resource *resource;
	const dxs_result result =
		entry->legacy ? dxs_resource_open_legacy(device, entry->legacy,
							 DXS_INTERFACE_RESOURCE, &resource)
			      : dxs_resource_open_by_name(device, entry->name, DXS_ACCESS_READ,
							  DXS_INTERFACE_RESOURCE, NULL, &resource);

	if (result != DXS_OK)
		return false;
	dxs_resource_get_desc(resource, &entry->desc);
	dxs_resource_get_info(resource, &entry->info);
	entry->mutex = dxs_mutex_get_state(resource, &entry->value);
	dxs_resource_destroy(resource);
	return true;
}

struct round {
	struct survey *survey;
	struct dxs_device *device;
	uint64_t deadline;
	atomic_size_t next;
};

static void *ask_in_turn(void *data)
{
	struct round *round = data;

	for (size_t i;
	     deadline_left(round->deadline) && (i = round->next++) < round->survey->count;) {
		struct survey_entry *entry = &round->survey->entries[i];

		entry->answered =
			(entry->is_fence ? ask_fence : ask_resource)(round->device, entry);
		if (!entry->answered)
			entry->error = strdup(dxs_last_error());
	}
	return NULL;
}

void survey_ask_holders(struct survey *survey, struct dxs_device *device)
{
	struct dxs_device_info info = { .struct_size = sizeof(info) };
	pthread_t threads[THREADS - 1];
	size_t started = 0;

	dxs_device_get_info(device, &info);

	struct round round = { survey, device, deadline_after(info.timeout_ms) + GRACE_MS, 0 };
	while (started < THREADS - 1 && started + 1 < survey->count &&
	       pthread_create(&threads[started], NULL, ask_in_turn, &round) == 0)
		started++;
	ask_in_turn(&round);
	while (started)
		pthread_join(threads[--started], NULL);
}

void survey_finish(struct survey *survey)
{
	for (size_t i = 0; i < survey->count; i++)
		free(survey->entries[i].error);
	free(survey->entries);
}
