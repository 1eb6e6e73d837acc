/* SPDX-License-Identifier: MIT */
#include "interop/com/object.h"
#include "interop/com/device.h"

void com_object_init(struct com_object *object, struct com_object *parent,
		     void (*destroy)(struct com_object *object))
{
	*object = (struct com_object){
		.device = parent ? parent->device : NULL,
		.parent = parent,
		.holds = 1,
		.destroy = destroy,
		.lock = PTHREAD_MUTEX_INITIALIZER,
	};
}

void com_object_add_face(struct com_object *object, enum com_interface interface)
{
	object->faces[object->face_count++] =
		(struct com_face){ com_vtable(interface), object, interface };
}

struct com_face *com_object_find(struct com_object *object, enum com_interface interface)
{
	for (unsigned i = 0; i < object->face_count; i++) {
		if (com_interface_extends(object->faces[i].interface, interface))
			return &object->faces[i];
	}
	return NULL;
}

void *com_object_get(struct com_object *object, enum com_interface interface)
{
	com_add_ref(object->faces);
	return com_object_find(object, interface);
}

void com_object_hold(struct com_object *object)
{
	if (object)
		atomic_fetch_add(&object->holds, 1);
}

void com_object_drop(struct com_object *object)
{
	if (object && atomic_fetch_sub(&object->holds, 1) == 1)
		object->destroy(object);
}

static struct com_object *counted(const struct com_face *face)
{
	return face->object->shares_count ? face->object->parent : face->object;
}

uint32_t com_add_ref(struct com_face *self)
{
	struct com_object *object = counted(self);
	const uint32_t refs = atomic_fetch_add(&object->refs, 1) + 1;

	if (refs == 1 && object->parent)
		com_add_ref(object->parent->faces);
	return refs;
}

uint32_t com_release(struct com_face *self)
{
	struct com_object *object = counted(self), *parent = object->parent;
	const uint32_t refs = atomic_fetch_sub(&object->refs, 1) - 1;

	if (refs)
		return refs;
	if (object->destroy) {
		/* Now, on the program's thread: releasing a stored interface runs its code. */
		com_private_data_clear(object);
		com_object_drop(object);
	}
	if (parent)
		com_release(parent->faces);
	return 0;
}

dxs_result com_query_interface(struct com_face *self, const struct com_guid *iid, void **out)
{
	const char *ours = com_interface_name(self->object->faces[0].interface);
	const enum com_interface wanted = com_interface_find(iid);

	NEED(out, DXS_E_POINTER, "the interface output");
	*out = NULL;
	NEED(iid, DXS_E_INVALIDARG, "the IID");
	if (wanted == COM_INTERFACE_COUNT)
		return refuse(DXS_E_NOINTERFACE,
			      "this %s has no interface whose IID starts %08x-%04x-%04x", ours,
			      iid->data1, iid->data2, iid->data3);
	if (!com_object_find(self->object, wanted))
		return refuse(DXS_E_NOINTERFACE, "this %s is not an %s", ours,
			      com_interface_name(wanted));
	*out = com_object_get(self->object, wanted);
	return DXS_OK;
}

dxs_result com_object_deliver(struct com_object *object, const struct com_guid *iid, void **out)
{
	void *face;

	com_add_ref(object->faces);
	const dxs_result result = com_query_interface(object->faces, iid, &face);
	com_release(object->faces);
	TRY(result);
	if (!out) {
		com_release(face);
		return DXS_FALSE;
	}
	*out = face;
	return DXS_OK;
}

dxs_result com_object_from(void *pointer, enum com_interface interface,
			   const struct com_device *device, struct com_object **object)
{
	const char *wanted = com_interface_name(interface);
	const struct com_face *face = pointer;

	if (!face)
		return refuse(DXS_E_INVALIDARG, "the %s is NULL", wanted);
	/* The first slot is all that can be read of an object that may be another library's. */
	if (face->vtable[0] != (com_slot)com_query_interface)
		return refuse(DXS_E_INVALIDARG, "the %s was not made by libdxshare-com", wanted);
	if (!com_object_find(face->object, interface))
		return refuse(DXS_E_INVALIDARG, "an %s was given for an %s",
			      com_interface_name(face->interface), wanted);
	if (device && face->object->device != device)
		return refuse(DXS_E_INVALIDARG,
			      "the %s belongs to another device: share it, and open it on this one",
			      wanted);
	*object = face->object;
	return DXS_OK;
}

dxs_result com_query_device(struct com_face *self, const struct com_guid *iid, void **out)
{
	return com_query_interface(self->object->device->object.faces, iid, out);
}

dxs_result com_query_parent(struct com_face *self, const struct com_guid *iid, void **out)
{
	if (self->object->parent)
		return com_query_interface(self->object->parent->faces, iid, out);
	com_clear(out);
	return refuse(DXS_E_NOINTERFACE, "a factory has no parent");
}

void com_get_device(struct com_face *self, void **out)
{
	if (out)
		*out = com_object_get(&self->object->device->object,
				      com_is_d3d10(self) ? COM_ID3D10Device : COM_ID3D11Device);
}
