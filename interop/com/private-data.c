/* SPDX-License-Identifier: MIT */
/* Bytes or an interface that a program attaches to an object under a GUID. */
#include "interop/com/object.h"

#include <stdlib.h>
#include <string.h>

/* Anybody's IUnknown. */
struct unknown {
	const struct {
		com_slot query_interface;
		uint32_t (*add_ref)(struct unknown *self);
		uint32_t (*release)(struct unknown *self);
	} * vtable;
};

struct com_private {
	struct com_private *next;
	struct com_guid guid;
	struct unknown *unknown; /* if the bytes are a pointer that we hold a reference to */
	uint32_t size;
	char bytes[];
};

/* The same outcomes have other numbers in Direct3D 9. */
struct dialect {
	dxs_result invalid, not_found, more_data;
};

static const struct dialect dxgi = { DXS_E_INVALIDARG, DXS_ERROR_NOT_FOUND, DXS_ERROR_MORE_DATA };
static const struct dialect d3d9 = { DXS_D3D9_INVALIDCALL, DXS_D3D9_NOTFOUND, DXS_D3D9_MOREDATA };

/* The link that points to the entry, or else the list's last link. Needs the object's lock. */
static struct com_private **find(struct com_object *object, const struct com_guid *guid)
{
	struct com_private **link = &object->private_data;

	while (*link && memcmp(&(*link)->guid, guid, sizeof(*guid)) != 0)
		link = &(*link)->next;
	return link;
}

static void entry_free(struct com_private *entry)
{
	if (entry && entry->unknown)
		entry->unknown->vtable->release(entry->unknown);
	free(entry);
}

void com_private_data_clear(struct com_object *object)
{
	while (object->private_data) {
		struct com_private *entry = object->private_data;

		object->private_data = entry->next;
		entry_free(entry);
	}
}

/* NULL bytes remove the entry, and give DXS_FALSE if there was none. */
static dxs_result store(struct com_object *object, const struct dialect *dialect,
			const struct com_guid *guid, const void *bytes, uint32_t size,
			struct unknown *unknown)
{
	struct com_private *entry = NULL;
	size_t total;

	NEED(guid, dialect->invalid, "the GUID");
	if (bytes) {
		if (__builtin_add_overflow(sizeof(*entry), size, &total) ||
		    !(entry = malloc(total)))
			return no_memory();
		*entry = (struct com_private){ .guid = *guid, .unknown = unknown, .size = size };
		memcpy(entry->bytes, bytes, size);
		if (unknown)
			unknown->vtable->add_ref(unknown);
	}

	pthread_mutex_lock(&object->lock);
	struct com_private **link = find(object, guid), *old = *link;
	if (old)
		*link = old->next;
	if (entry) {
		entry->next = *link;
		*link = entry;
	}
	pthread_mutex_unlock(&object->lock);

	const dxs_result result = bytes || old ? DXS_OK : DXS_FALSE;
	entry_free(old);
	return result;
}

static dxs_result read_entry(const struct com_private *entry, const struct dialect *dialect,
			     uint32_t *size, void *data)
{
	const uint32_t room = *size;

	if (!entry) {
		if (dialect == &dxgi)
			*size = 0;
		return refuse(dialect->not_found, "there is no private data under that GUID");
	}
	*size = entry->size;
	if (!data)
		return DXS_OK;
	if (room < entry->size)
		return refuse(dialect->more_data, "the private data has %u bytes, not %u",
			      entry->size, room);
	memcpy(data, entry->bytes, entry->size);
	if (entry->unknown)
		entry->unknown->vtable->add_ref(entry->unknown);
	return DXS_OK;
}

static dxs_result load(struct com_object *object, const struct dialect *dialect,
		       const struct com_guid *guid, uint32_t *size, void *data)
{
	NEED(guid, dialect->invalid, "the GUID");
	NEED(size, dialect->invalid, "the size");
	pthread_mutex_lock(&object->lock);
	const dxs_result result = read_entry(*find(object, guid), dialect, size, data);
	pthread_mutex_unlock(&object->lock);
	return result;
}

dxs_result com_set_private_data(struct com_face *self, const struct com_guid *guid, uint32_t size,
				const void *data)
{
	return store(self->object, &dxgi, guid, data, size, NULL);
}

dxs_result com_set_private_interface(struct com_face *self, const struct com_guid *guid,
				     void *unknown)
{
	return store(self->object, &dxgi, guid, &unknown, sizeof(unknown), unknown);
}

dxs_result com_get_private_data(struct com_face *self, const struct com_guid *guid, uint32_t *size,
				void *data)
{
	return load(self->object, &dxgi, guid, size, data);
}

dxs_result com_d3d9_set_private_data(struct com_face *self, const struct com_guid *guid, void *data,
				     uint32_t size, uint32_t flags)
{
	NEED(data, DXS_D3D9_INVALIDCALL, "the data");
	if (!(flags & COM_D3D9_PRIVATE_IUNKNOWN))
		return store(self->object, &d3d9, guid, data, size, NULL);
	if (size != sizeof(data))
		return refuse(DXS_D3D9_INVALIDCALL, "with D3DSPD_IUNKNOWN the size is a pointer's");
	return store(self->object, &d3d9, guid, &data, size, data);
}

dxs_result com_d3d9_get_private_data(struct com_face *self, const struct com_guid *guid, void *data,
				     uint32_t *size)
{
	return load(self->object, &d3d9, guid, size, data);
}

dxs_result com_d3d9_free_private_data(struct com_face *self, const struct com_guid *guid)
{
	const dxs_result result = store(self->object, &d3d9, guid, NULL, 0, NULL);

	if (result == DXS_FALSE)
		return refuse(DXS_D3D9_NOTFOUND, "there is no private data under that GUID");
	return result;
}
