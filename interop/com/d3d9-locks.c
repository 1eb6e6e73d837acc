/* SPDX-License-Identifier: MIT */
/* Direct3D 9's locks. A failure leaves the output alone, as it may describe an earlier lock. */
#include "interop/com/d3d9.h"

#define invalid(...) refuse(DXS_D3D9_INVALIDCALL, __VA_ARGS__)

static dxs_result find_box(const struct com_d3d9 *image, const struct dxs_box *box,
			   struct com_region *region)
{
	const dxs_result result =
		com_region_init(region, image->base.core, image->subresource, box);

	return result == DXS_FALSE ? invalid("the rectangle or box is empty") : d3d9_result(result);
}

dxs_result com_d3d9_find_region(const struct com_d3d9 *image, const struct com_rect *rect,
				struct com_region *region)
{
	if (!rect)
		return find_box(image, NULL, region);
	if (rect->left < 0 || rect->top < 0)
		return invalid("the rectangle starts before the surface");
	return find_box(image,
			&(struct dxs_box){ rect->left, rect->top, 0, rect->right, rect->bottom, 1 },
			region);
}

static dxs_result map(const struct com_d3d9 *resource, uint32_t access, uint32_t flags,
		      struct dxs_mapping *mapping)
{
	const uint32_t timeout_ms =
		flags & COM_D3D9_LOCK_DONOTWAIT ? 0 : resource->base.object.device->info.timeout_ms;

	*mapping = (struct dxs_mapping){ .struct_size = sizeof(*mapping) };
	return d3d9_result(dxs_resource_map(resource->base.core, resource->subresource, access,
					    timeout_ms, mapping));
}

static bool is_lockable(const struct com_d3d9 *image)
{
	return image->desc.lockable || (image->desc.usage & DXS_D3D9_USAGE_DYNAMIC);
}

static dxs_result lock(const struct com_d3d9 *image, const struct com_region *region,
		       uint32_t flags, struct com_d3d9_locked_box *out)
{
	const uint32_t access =
		flags & COM_D3D9_LOCK_READONLY ? DXS_ACCESS_READ : DXS_ACCESS_READ_WRITE;
	struct dxs_mapping mapping;

	if (!is_lockable(image))
		return invalid("the resource is not lockable: copy through a SYSTEMMEM one");
	/* Also for the program's own memory, since the mapping is what refuses a second lock. */
	TRY(map(image, access, flags, &mapping));
	if (image->memory)
		mapping = (struct dxs_mapping){ .data = image->memory,
						.row_pitch = region->layout.planes[0].row_bytes };
	*out = (struct com_d3d9_locked_box){ mapping.row_pitch, mapping.depth_pitch,
					     com_region_start(region, &mapping) };
	return DXS_OK;
}

dxs_result com_d3d9_lock(struct com_face *self, struct com_mapped_rect *out,
			 const struct com_rect *rect, uint32_t flags)
{
	struct com_d3d9_locked_box locked;
	struct com_region region;

	NEED(out, DXS_D3D9_INVALIDCALL, "the locked rectangle output");
	TRY(com_d3d9_find_region(com_d3d9(self->object), rect, &region));
	TRY(lock(com_d3d9(self->object), &region, flags, &locked));
	*out = (struct com_mapped_rect){ locked.row_pitch, locked.data };
	return DXS_OK;
}

dxs_result com_d3d9_lock_volume(struct com_face *self, struct com_d3d9_locked_box *out,
				const struct com_d3d9_box *box, uint32_t flags)
{
	struct com_region region;
	struct dxs_box ours;

	NEED(out, DXS_D3D9_INVALIDCALL, "the locked box output");
	/* Windows clears the pointer for such a volume, which can have had no earlier lock. */
	if (!is_lockable(com_d3d9(self->object)))
		out->data = NULL;
	if (box)
		ours = (struct dxs_box){ box->left,  box->top,	  box->front,
					 box->right, box->bottom, box->back };
	TRY(find_box(com_d3d9(self->object), box ? &ours : NULL, &region));
	return lock(com_d3d9(self->object), &region, flags, out);
}

dxs_result com_d3d9_unlock(struct com_face *self)
{
	const struct com_d3d9 *image = com_d3d9(self->object);

	return d3d9_result(dxs_resource_unmap(image->base.core, image->subresource));
}

dxs_result com_d3d9_lock_face(struct com_face *self, uint32_t face, uint32_t level,
			      struct com_mapped_rect *out, const struct com_rect *rect,
			      uint32_t flags)
{
	struct com_d3d9 *child;

	TRY(com_d3d9_find_level(self, face, level, &child));
	return com_d3d9_lock(child->base.object.faces, out, rect, flags);
}

dxs_result com_d3d9_lock_level(struct com_face *self, uint32_t level, struct com_mapped_rect *out,
			       const struct com_rect *rect, uint32_t flags)
{
	return com_d3d9_lock_face(self, 0, level, out, rect, flags);
}

dxs_result com_d3d9_lock_volume_level(struct com_face *self, uint32_t level,
				      struct com_d3d9_locked_box *out,
				      const struct com_d3d9_box *box, uint32_t flags)
{
	struct com_d3d9 *child;

	TRY(com_d3d9_find_level(self, 0, level, &child));
	return com_d3d9_lock_volume(child->base.object.faces, out, box, flags);
}

dxs_result com_d3d9_unlock_face(struct com_face *self, uint32_t face, uint32_t level)
{
	struct com_d3d9 *child;

	TRY(com_d3d9_find_level(self, face, level, &child));
	return com_d3d9_unlock(child->base.object.faces);
}

dxs_result com_d3d9_unlock_level(struct com_face *self, uint32_t level)
{
	return com_d3d9_unlock_face(self, 0, level);
}

dxs_result com_d3d9_lock_buffer(struct com_face *self, uint32_t offset, uint32_t size, void **out,
				uint32_t flags)
{
	struct com_d3d9 *buffer = com_d3d9(self->object);
	struct dxs_mapping mapping;
	dxs_result result = DXS_OK;

	NEED(out, DXS_D3D9_INVALIDCALL, "the data output");
	if (offset > buffer->desc.width || size > buffer->desc.width - offset)
		return invalid("the range reaches beyond the buffer's %u bytes",
			       buffer->desc.width);

	pthread_mutex_lock(&self->object->lock);
	if (!buffer->locks) {
		result = map(buffer, DXS_ACCESS_READ_WRITE, flags, &mapping);
		buffer->mapped = mapping.data;
	}
	if (result == DXS_OK) {
		buffer->locks++;
		*out = buffer->mapped + offset;
	}
	pthread_mutex_unlock(&self->object->lock);
	return result;
}

/* Direct3D 9 ignores an Unlock that has no Lock. */
dxs_result com_d3d9_unlock_buffer(struct com_face *self)
{
	struct com_d3d9 *buffer = com_d3d9(self->object);
	dxs_result result = DXS_OK;

	pthread_mutex_lock(&self->object->lock);
	if (buffer->locks && !--buffer->locks)
		result = com_d3d9_unlock(self);
	pthread_mutex_unlock(&self->object->lock);
	return result;
}
