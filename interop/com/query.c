/* SPDX-License-Identifier: MIT */
/* Event queries. Ending one is a command, and it is signalled once that command has run. */
#include "interop/com/device.h"

#include <stdlib.h>
#include <string.h>

struct query {
	struct com_object object;
	struct com_query_desc1 desc;
	atomic_bool ended;
};

/* The data of an event query is a BOOL. */
static const uint32_t signalled = 1;

static void destroy(struct com_object *object)
{
	free(object);
}

static dxs_result create(struct com_face *self, struct com_query_desc1 desc,
			 enum com_interface wanted, void **out)
{
	struct query *query = calloc(1, sizeof(*query));

	if (!query)
		return no_memory();
	query->desc = desc;
	com_object_init(&query->object, self->object, destroy);
	if (wanted == COM_IDirect3DQuery9) {
		com_object_add_face(&query->object, COM_IDirect3DQuery9);
	} else {
		com_object_add_face(&query->object, COM_ID3D11Query1);
		com_object_add_face(&query->object, COM_ID3D10Query);
	}
	return com_object_deliver(&query->object, com_interface_iid(wanted), out);
}

dxs_result com_create_query1(struct com_face *self, const struct com_query_desc1 *desc, void **out)
{
	com_clear(out);
	NEED(desc, DXS_E_INVALIDARG, "the description");
	if (desc->base.type != COM_QUERY_EVENT)
		return dxs_report(DXS_FAULT_LIBRARY, DXS_E_NOTIMPL,
				  "CreateQuery is implemented only for events, not for type %u",
				  desc->base.type);
	if (desc->base.misc_flags)
		return refuse(DXS_E_INVALIDARG, "an event query has no misc flags");
	return create(self, *desc, com_is_d3d10(self) ? COM_ID3D10Query : COM_ID3D11Query, out);
}

dxs_result com_create_query(struct com_face *self, const struct com_query_desc *desc, void **out)
{
	return com_create_query1(self, desc ? &(struct com_query_desc1){ *desc, 0 } : NULL, out);
}

void com_query_get_desc(struct com_face *self, struct com_query_desc *out)
{
	if (out)
		*out = ((struct query *)self->object)->desc.base;
}

void com_query_get_desc1(struct com_face *self, struct com_query_desc1 *out)
{
	if (out)
		*out = ((struct query *)self->object)->desc;
}

uint32_t com_query_get_size(struct com_face *self)
{
	(void)self;
	return sizeof(signalled);
}

static dxs_result end(struct com_object *object)
{
	struct com_device *device = object->device;

	TRY(dxs_device_flush(device->core));
	TRY(com_stream_submit(&device->stream, &(struct com_command){ .to = object }));
	((struct query *)object)->ended = true;
	return DXS_OK;
}

void com_query_begin(struct com_face *self)
{
	(void)self;
	dxs_report(DXS_FAULT_CALLER, DXS_ERROR_INVALID_CALL,
		   "an event query has End, but no Begin");
}

void com_query_end(struct com_face *self)
{
	end(self->object);
}

dxs_result com_query_get_data(struct com_face *self, void *data, uint32_t size, uint32_t flags)
{
	(void)flags;
	if (size && (!data || size != sizeof(signalled)))
		return refuse(DXS_E_INVALIDARG,
			      "an event query's data is a BOOL, or has the size 0");
	if (!((struct query *)self->object)->ended)
		return refuse(DXS_ERROR_INVALID_CALL, "the query has no data before its End");
	if (com_object_is_queued(self->object))
		return DXS_FALSE;
	if (size)
		memcpy(data, &signalled, size);
	return DXS_OK;
}

void com_context_begin(struct com_face *self, void *query)
{
	struct com_object *object;

	if (com_object_from(query, COM_ID3D11Query, self->object->device, &object) == DXS_OK)
		com_query_begin(object->faces);
}

void com_context_end(struct com_face *self, void *query)
{
	struct com_object *object;

	if (com_object_from(query, COM_ID3D11Query, self->object->device, &object) == DXS_OK)
		end(object);
}

dxs_result com_context_get_data(struct com_face *self, void *query, void *data, uint32_t size,
				uint32_t flags)
{
	struct com_object *object;

	TRY(com_object_from(query, COM_ID3D11Query, self->object->device, &object));
	return com_query_get_data(object->faces, data, size, flags);
}

dxs_result com_d3d9_create_query(struct com_face *self, uint32_t type, void **out)
{
	if (type != COM_D3D9_QUERY_EVENT)
		return refuse(DXS_D3D9_NOTAVAILABLE, "the only type of query is EVENT, not %u",
			      type);
	/* With no output, the call only asks whether the type is supported. */
	return out ? create(self, (struct com_query_desc1){ 0 }, COM_IDirect3DQuery9, out) : DXS_OK;
}

uint32_t com_d3d9_query_get_type(struct com_face *self)
{
	(void)self;
	return COM_D3D9_QUERY_EVENT;
}

dxs_result com_d3d9_query_issue(struct com_face *self, uint32_t flags)
{
	if (flags != COM_D3D9_ISSUE_END)
		return refuse(DXS_D3D9_INVALIDCALL,
			      "an event query is issued only with D3DISSUE_END");
	return end(self->object);
}

/* Direct3D 9's commands never queue, and its queries start out signalled. */
dxs_result com_d3d9_query_get_data(struct com_face *self, void *data, uint32_t size, uint32_t flags)
{
	(void)self;
	(void)flags;
	if (size) {
		NEED(data, DXS_D3D9_INVALIDCALL, "the data");
		memcpy(data, &signalled, size < sizeof(signalled) ? size : sizeof(signalled));
	}
	return DXS_OK;
}
