/* SPDX-License-Identifier: MIT */
#include "interop/dxvk/object.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

enum {
	QUERY_INTERFACE = 0,
	ADD_REF = 1,
	RELEASE = 2,
	D3D9_SET_PRIVATE_DATA = 4,
	D3D11_SET_PRIVATE_DATA_INTERFACE = 6,
};

dxs_result object_query(void *object, const struct com_guid *iid, void **out)
{
	return METHOD(object, QUERY_INTERFACE, dxs_result, const struct com_guid *,
		      void **)(object, iid, out);
}

void object_add_ref(void *object)
{
	METHOD(object, ADD_REF, uint32_t)(object);
}

void object_release(void *object)
{
	if (object)
		METHOD(object, RELEASE, uint32_t)(object);
}

void *object_peek(void *object, const struct com_guid *iid)
{
	void *other = NULL;

	if (object_query(object, iid, &other) != DXS_OK)
		return NULL;
	object_release(other);
	return other;
}

dxs_result object_deliver(void *object, const struct com_guid *iid, void **out)
{
	dxs_result result = DXS_FALSE;

	if (!iid)
		result = refuse(DXS_E_INVALIDARG, "the IID is NULL");
	else if (out ? object_query(object, iid, out) != DXS_OK : !object_peek(object, iid))
		result = refuse(DXS_E_NOINTERFACE,
				"the object does not have the interface asked for");
	else if (out)
		result = DXS_OK;
	object_release(object);
	return result;
}

/*
 * In the Itanium C++ ABI, the offset to the whole object and its type information lie before slot
 * 0. After the COM methods come DXVK's other virtual functions, of which no class has over three.
 */
#define PREFIX 2
#define PRIVATE_SLOTS 8

/* One for each hooked class. It is never freed, because objects die unannounced. */
struct vtable {
	struct vtable *next;
	const any_function *original;
	any_function words[];
};

static pthread_mutex_t vtables_lock = PTHREAD_MUTEX_INITIALIZER;
static struct vtable *vtables;

static struct vtable *find_vtable(const any_function *slots)
{
	struct vtable *vtable = vtables;

	while (vtable && vtable->original != slots && vtable->words + PREFIX != slots)
		vtable = vtable->next;
	return vtable;
}

static struct vtable *add_vtable(const any_function *original, unsigned slot_count,
				 const struct hook *hooks, size_t count)
{
	const size_t size = (PREFIX + slot_count + PRIVATE_SLOTS) * sizeof(any_function);
	struct vtable *vtable = malloc(sizeof(*vtable) + size);

	if (!vtable)
		return NULL;
	memcpy(vtable->words, original - PREFIX, size);
	for (size_t i = 0; i < count; i++)
		vtable->words[PREFIX + hooks[i].slot] = hooks[i].function;
	vtable->original = original;
	vtable->next = vtables;
	return vtables = vtable;
}

dxs_result object_hook(void *object, unsigned slot_count, const struct hook *hooks, size_t count)
{
	any_function **slots = object;

	pthread_mutex_lock(&vtables_lock);
	struct vtable *vtable = find_vtable(*slots);
	if (!vtable)
		vtable = add_vtable(*slots, slot_count, hooks, count);
	pthread_mutex_unlock(&vtables_lock);
	if (!vtable)
		return no_memory();
	*slots = vtable->words + PREFIX;
	return DXS_OK;
}

any_function object_original(void *object, unsigned slot)
{
	const char *words = (const char *)(*(any_function **)object - PREFIX);

	return ((const struct vtable *)(words - offsetof(struct vtable, words)))->original[slot];
}

/* An IUnknown that only the watched object's private data refers to. */
struct watcher {
	const any_function *slots;
	atomic_uint references;
	void (*end)(void *data);
	void *data;
};

static uint32_t watcher_add_ref(struct watcher *watcher)
{
	return ++watcher->references;
}

static uint32_t watcher_release(struct watcher *watcher)
{
	const uint32_t left = --watcher->references;

	if (!left) {
		if (watcher->end)
			watcher->end(watcher->data);
		free(watcher);
	}
	return left;
}

static dxs_result watcher_query(struct watcher *watcher, const struct com_guid *iid, void **out)
{
	*out = com_interface_find(iid) == COM_IUnknown ? watcher : NULL;
	if (!*out)
		return DXS_E_NOINTERFACE;
	watcher_add_ref(watcher);
	return DXS_OK;
}

dxs_result object_watch(void *object, bool d3d9, void (*end)(void *data), void *data)
{
	static const struct com_guid key = {
		0x6d1b3c52, 0x90e4, 0x4b7a, { 0xa3, 0x5e, 0x27, 0xc8, 0x41, 0xf0, 0x9d, 0x66 }
	};
	static const any_function slots[] = {
		[QUERY_INTERFACE] = (any_function)watcher_query,
		[ADD_REF] = (any_function)watcher_add_ref,
		[RELEASE] = (any_function)watcher_release,
	};
	struct watcher *watcher = malloc(sizeof(*watcher));
	dxs_result result;

	if (!watcher)
		return no_memory();
	*watcher = (struct watcher){ .slots = slots, .references = 1, .data = data };
	if (d3d9)
		result = METHOD(object, D3D9_SET_PRIVATE_DATA, dxs_result, const struct com_guid *,
				void *, uint32_t, uint32_t)(object, &key, watcher, sizeof(void *),
							    COM_D3D9_PRIVATE_IUNKNOWN);
	else
		result = METHOD(object, D3D11_SET_PRIVATE_DATA_INTERFACE, dxs_result,
				const struct com_guid *, void *)(object, &key, watcher);
	if (result == DXS_OK)
		watcher->end = end;
	watcher_release(watcher);
	return result == DXS_OK ? DXS_OK : no_memory();
}
