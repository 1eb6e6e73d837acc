/* SPDX-License-Identifier: MIT */
/* Calling DXVK's COM objects by slot, replacing their methods, and learning of their end. */
#pragma once

#include "interop/direct3d/iid.h"
#include "interop/direct3d/report.h"

#include <stddef.h>

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))

typedef void (*any_function)(void);

/* The method in a slot, counting from QueryInterface = 0. The object is not among the parameters.
 */
#define METHOD(object, slot, result, ...)                                                          \
	((result(*)(void *, ##__VA_ARGS__))(*(any_function **)(object))[slot])

dxs_result object_query(void *object, const struct com_guid *iid, void **out);
void object_add_ref(void *object);
/* Accepts NULL. */
void object_release(void *object);

/* Another interface of the object, without a reference of its own. NULL if it has none such. */
void *object_peek(void *object, const struct com_guid *iid);
#define object_as(object, interface) object_peek(object, com_interface_iid(COM_##interface))

/* Exchanges the caller's reference for one to the interface asked for. A NULL out gives S_FALSE. */
dxs_result object_deliver(void *object, const struct com_guid *iid, void **out);

struct hook {
	unsigned slot;
	any_function function;
};
#define HOOK(slot, function)                                                                       \
	{                                                                                          \
		slot, (any_function)(function)                                                     \
	}

/*
 * Points one interface of one object at a copy of its vtable that has the hooks in it. slot_count
 * is that of the interface's newest version. Hooking an object twice does nothing.
 */
dxs_result object_hook(void *object, unsigned slot_count, const struct hook *hooks, size_t count);

/* DXVK's own method, for an object that has been hooked. */
any_function object_original(void *object, unsigned slot);
#define ORIGINAL(hook, object, slot) ((__typeof__(hook) *)object_original(object, slot))

/* Calls end when DXVK destroys a Direct3D 11 device child or a Direct3D 9 resource. */
dxs_result object_watch(void *object, bool d3d9, void (*end)(void *data), void *data);
