/* SPDX-License-Identifier: MIT */
/* COM objects: their interfaces, identity and counts. */
#pragma once

#include "interop/com/methods.h"
#include "interop/direct3d/iid.h"
#include "interop/direct3d/report.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

typedef void (*com_slot)(void);

/* One vtable of an object. It answers for its interface and all that this extends. */
struct com_face {
	const com_slot *vtable;
	struct com_object *object;
	enum com_interface interface;
};

#define COM_MAX_FACES 5

/* The first member of each kind of object. */
struct com_object {
	struct com_face faces[COM_MAX_FACES]; /* the first is the object's identity */
	unsigned face_count;
	struct com_device *device; /* NULL for a factory or an adapter */
	struct com_object *parent; /* has one reference from us while we have any */
	bool shares_count;	   /* with the parent, as a Direct3D 9 texture's levels do */
	atomic_uint refs;	   /* the program's */
	atomic_uint holds;	   /* one for all of refs, and one for each queued command */
	void (*destroy)(struct com_object *object); /* NULL for a part of the parent */
	pthread_mutex_t lock;
	struct com_private *private_data; /* a list, under the lock */
};

/* Leaves the object with no reference and no interface. A device or a factory has no parent. */
void com_object_init(struct com_object *object, struct com_object *parent,
		     void (*destroy)(struct com_object *object));
void com_object_add_face(struct com_object *object, enum com_interface interface);

/* Without a reference. NULL if the object lacks the interface. */
struct com_face *com_object_find(struct com_object *object, enum com_interface interface);

/* With a reference. The object must have the interface. */
void *com_object_get(struct com_object *object, enum com_interface interface);

/* Gives a new object to the program, or destroys it: on failure, and with DXS_FALSE if !out. */
dxs_result com_object_deliver(struct com_object *object, const struct com_guid *iid, void **out);

void com_object_hold(struct com_object *object);
void com_object_drop(struct com_object *object);

/* The object behind an argument, which must have the interface and, if given, be of the device. */
dxs_result com_object_from(void *pointer, enum com_interface interface,
			   const struct com_device *device, struct com_object **object);

void com_private_data_clear(struct com_object *object);

const com_slot *com_vtable(enum com_interface interface);

/* Whether a command that has yet to run uses the object. */
static inline bool com_object_is_queued(struct com_object *object)
{
	return atomic_load(&object->holds) > 1;
}

/* Whether the caller speaks Direct3D 10, whose flags differ from 11's. */
static inline bool com_is_d3d10(const struct com_face *face)
{
	return face->interface >= COM_ID3D10Device && face->interface <= COM_ID3D10Texture3D;
}

/* A failed call leaves NULL in its output, which is often optional. */
static inline void com_clear(void **out)
{
	if (out)
		*out = NULL;
}
