/* SPDX-License-Identifier: MIT */
#include "interop/dxvk/texture.h"
#include "interop/dxvk/queue.h"

#include <stdlib.h>

static _Thread_local struct creation *current;

struct creation *texture_current_creation(void)
{
	return current;
}

void texture_begin(struct creation *creation)
{
	current = creation;
}

void texture_unref(struct texture *texture)
{
	if (--texture->references)
		return;
	free(texture->views);
	free(texture);
}

/* A command list may keep the VkImage for much longer, but a held mutex is abandoned now. */
static void end_object(void *data)
{
	struct texture *texture = data;

	pthread_rwlock_wrlock(&registry_lock);
	struct dxs_resource *resource = texture->resource;
	texture->object = NULL;
	texture->resource = NULL;
	pthread_rwlock_unlock(&registry_lock);
	if (texture->kind != TEXTURE_FRAME)
		dxs_resource_destroy(resource);
	texture_unref(texture);
}

/*
 * This must not ask DXVK for the texture's image. DXVK 3 answers by waiting for its command thread,
 * which wakes only one waiter, and the thread that has the immediate context may be waiting too.
 */
static dxs_result check_creation(const struct creation *creation, dxs_result result)
{
	TRY(creation->result);
	if (result != DXS_OK)
		return refuse(result,
			      "DXVK refuses the shared texture: its size, format, bind flags "
			      "or sharing flags are not valid on this device");
	if (!creation->texture)
		return dxs_report(DXS_FAULT_LIBRARY, DXS_ERROR_UNSUPPORTED,
				  "DXVK did not give this texture an image that can be shared");
	return DXS_OK;
}

dxs_result texture_end(struct creation *creation, dxs_result result, void **object)
{
	struct texture *texture = creation->texture;

	current = NULL;
	result = check_creation(creation, result);
	if (result == DXS_OK && texture->kind == TEXTURE_NO_MUTEX)
		result = queue_add_texture(texture);
	if (result == DXS_OK)
		result = object_watch(*object, creation->device->is_d3d9, end_object, texture);
	if (result == DXS_OK) {
		void *identity = object_as(*object, IUnknown);

		pthread_rwlock_wrlock(&registry_lock);
		texture->object = identity;
		texture->resource = creation->resource;
		pthread_rwlock_unlock(&registry_lock);
		return DXS_OK;
	}

	object_release(*object);
	*object = NULL;
	if (texture)
		texture_unref(texture);
	if (!creation->is_frame)
		dxs_resource_destroy(creation->resource);
	return result;
}

struct texture *texture_find(void *object)
{
	void *identity = object ? object_as(object, IUnknown) : NULL;
	struct texture *texture = NULL;

	if (!identity)
		return NULL;
	pthread_rwlock_rdlock(&registry_lock);
	for (struct device *device = device_first(); device && !texture; device = device->next) {
		texture = device->textures;
		while (texture && texture->object != identity)
			texture = texture->next;
	}
	pthread_rwlock_unlock(&registry_lock);
	return texture;
}
