/* SPDX-License-Identifier: MIT */
#include "lib/private-data.h"
#include "lib/arguments.h"

#include <stdlib.h>

struct private_data {
	const void *key;
	void *data;
	void (*destroy)(void *data);
	struct private_data *next;
};

/* The link that points to the key's entry, or the list's last. Needs the resource's lock. */
static struct private_data **find(struct dxs_resource *resource, const void *key)
{
	struct private_data **link = &resource->private_data;

	while (*link && (*link)->key != key)
		link = &(*link)->next;
	return link;
}

dxs_result dxs_resource_set_private_data(struct dxs_resource *resource, const void *key, void *data,
					 void (*destroy)(void *data))
{
	NOT_CANCELLABLE;
	REQUIRE(resource);
	REQUIRE(key);

	struct private_data *added = data ? malloc(sizeof(*added)) : NULL;
	if (data && !added)
		return fail_memory();

	pthread_mutex_lock(&resource->lock);
	struct private_data **link = find(resource, key), *replaced = *link;
	if (replaced)
		*link = replaced->next;
	if (added) {
		*added = (struct private_data){ key, data, destroy, resource->private_data };
		resource->private_data = added;
	}
	pthread_mutex_unlock(&resource->lock);

	if (replaced && replaced->destroy && replaced->data != data)
		replaced->destroy(replaced->data);
	free(replaced);
	return DXS_OK;
}

void *dxs_resource_get_private_data(struct dxs_resource *resource, const void *key)
{
	if (!resource)
		return NULL;

	pthread_mutex_lock(&resource->lock);
	const struct private_data *entry = *find(resource, key);
	void *data = entry ? entry->data : NULL;
	pthread_mutex_unlock(&resource->lock);
	return data;
}

void private_data_clear(struct dxs_resource *resource)
{
	/* The newest first, as it may rest on an older one. */
	while (resource->private_data)
		dxs_resource_set_private_data(resource, resource->private_data->key, NULL, NULL);
}
