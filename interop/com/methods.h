/* SPDX-License-Identifier: MIT */
/* The slots of vtables.def that are implemented. One function may serve several interfaces. */
#pragma once

#include "interop/direct3d/abi.h"

/* What an interface pointer points to. */
struct com_face;

/* object.c */
uint32_t com_add_ref(struct com_face *self);
uint32_t com_release(struct com_face *self);
dxs_result com_query_interface(struct com_face *self, const struct com_guid *iid, void **out);
dxs_result com_query_device(struct com_face *self, const struct com_guid *iid, void **out);
dxs_result com_query_parent(struct com_face *self, const struct com_guid *iid, void **out);
void com_get_device(struct com_face *self, void **out);

/* private-data.c */
dxs_result com_set_private_data(struct com_face *self, const struct com_guid *guid, uint32_t size,
				const void *data);
dxs_result com_set_private_interface(struct com_face *self, const struct com_guid *guid,
				     void *unknown);
dxs_result com_get_private_data(struct com_face *self, const struct com_guid *guid, uint32_t *size,
				void *data);
dxs_result com_d3d9_set_private_data(struct com_face *self, const struct com_guid *guid, void *data,
				     uint32_t size, uint32_t flags);
dxs_result com_d3d9_get_private_data(struct com_face *self, const struct com_guid *guid, void *data,
				     uint32_t *size);
dxs_result com_d3d9_free_private_data(struct com_face *self, const struct com_guid *guid);

/* factory.c */
dxs_result com_enum_adapters(struct com_face *self, uint32_t index, void **out);
dxs_result com_enum_adapter_by_luid(struct com_face *self, struct com_luid luid,
				    const struct com_guid *iid, void **out);
dxs_result com_enum_warp_adapter(struct com_face *self, const struct com_guid *iid, void **out);
uint32_t com_factory_is_current(struct com_face *self);
dxs_result com_get_shared_luid(struct com_face *self, void *handle, struct com_luid *out);

/* adapter.c */
dxs_result com_query_adapter(struct com_face *self, const struct com_guid *iid, void **out);
dxs_result com_get_adapter(struct com_face *self, void **out);
dxs_result com_d3d9_get_direct3d(struct com_face *self, void **out);
dxs_result com_adapter_get_desc(struct com_face *self, void *out);
dxs_result com_adapter_get_desc1(struct com_face *self, void *out);
dxs_result com_adapter_get_desc2(struct com_face *self, void *out);
dxs_result com_adapter_enum_outputs(struct com_face *self, uint32_t index, void **out);
dxs_result com_adapter_check_interface(struct com_face *self, const struct com_guid *iid,
				       int64_t *version);

/* device.c */
void com_get_context(struct com_face *self, void **out);
uint32_t com_get_feature_level(struct com_face *self);
uint32_t com_get_zero(struct com_face *self);
dxs_result com_get_ok(struct com_face *self);
void com_enter(struct com_face *self);
void com_leave(struct com_face *self);
uint32_t com_set_protected(struct com_face *self, uint32_t protect);
uint32_t com_get_protected(struct com_face *self);

/* features.c */
dxs_result com_check_feature(struct com_face *self, uint32_t feature, void *data, uint32_t size);
dxs_result com_check_format(struct com_face *self, uint32_t format, uint32_t *support);
dxs_result com_check_multisample(struct com_face *self, uint32_t format, uint32_t samples,
				 uint32_t *levels);

/* descriptions.c */
dxs_result com_create_buffer(struct com_face *self, const struct com_buffer_desc *desc,
			     const struct dxs_subresource_data *data, void **out);
dxs_result com_create_buffer10(struct com_face *self, const struct com_buffer_desc10 *desc,
			       const struct dxs_subresource_data *data, void **out);
dxs_result com_create_texture1d(struct com_face *self, const struct com_texture1d_desc *desc,
				const struct dxs_subresource_data *data, void **out);
dxs_result com_create_texture2d(struct com_face *self, const struct com_texture2d_desc *desc,
				const struct dxs_subresource_data *data, void **out);
dxs_result com_create_texture3d(struct com_face *self, const struct com_texture3d_desc *desc,
				const struct dxs_subresource_data *data, void **out);
dxs_result com_create_texture2d1(struct com_face *self, const struct com_texture2d_desc1 *desc,
				 const struct dxs_subresource_data *data, void **out);
dxs_result com_create_texture3d1(struct com_face *self, const struct com_texture3d_desc1 *desc,
				 const struct dxs_subresource_data *data, void **out);
void com_get_buffer_desc(struct com_face *self, struct com_buffer_desc *out);
void com_get_buffer_desc10(struct com_face *self, struct com_buffer_desc10 *out);
void com_get_texture1d_desc(struct com_face *self, struct com_texture1d_desc *out);
void com_get_texture2d_desc(struct com_face *self, struct com_texture2d_desc *out);
void com_get_texture3d_desc(struct com_face *self, struct com_texture3d_desc *out);
void com_get_texture2d_desc1(struct com_face *self, struct com_texture2d_desc1 *out);
void com_get_texture3d_desc1(struct com_face *self, struct com_texture3d_desc1 *out);

/* resource.c */
void com_get_dimension(struct com_face *self, uint32_t *out);
void com_set_priority(struct com_face *self, uint32_t priority);
uint32_t com_get_priority(struct com_face *self);

/* sharing.c */
dxs_result com_get_shared_handle(struct com_face *self, void **out);
dxs_result com_create_shared_handle(struct com_face *self,
				    const struct com_security_attributes *attributes,
				    uint32_t access, const wchar_t *name, void **out);
dxs_result com_open_legacy(struct com_face *self, void *handle, const struct com_guid *iid,
			   void **out);
dxs_result com_open_handle(struct com_face *self, void *handle, const struct com_guid *iid,
			   void **out);
dxs_result com_open_name(struct com_face *self, const wchar_t *name, uint32_t access,
			 const struct com_guid *iid, void **out);
dxs_result com_acquire_sync(struct com_face *self, uint64_t key, uint32_t timeout_ms);
dxs_result com_release_sync(struct com_face *self, uint64_t key);

/* dxgi.c */
dxs_result com_create_surfaces(struct com_face *self, const struct com_surface_desc *desc,
			       uint32_t count, uint32_t usage, void *const *shared, void **out);
dxs_result com_dxgi_get_usage(struct com_face *self, uint32_t *out);
dxs_result com_dxgi_set_priority(struct com_face *self, uint32_t priority);
dxs_result com_dxgi_get_priority(struct com_face *self, uint32_t *out);
dxs_result com_offer_resources(struct com_face *self, uint32_t count, void *const *resources,
			       uint32_t priority);
dxs_result com_reclaim_resources(struct com_face *self, uint32_t count, void *const *resources,
				 uint32_t *discarded);

/* surface.c */
dxs_result com_create_subresource_surface(struct com_face *self, uint32_t subresource, void **out);
dxs_result com_surface_get_desc(struct com_face *self, struct com_surface_desc *out);
dxs_result com_surface_get_resource(struct com_face *self, const struct com_guid *iid, void **out,
				    uint32_t *subresource);

/* map.c */
dxs_result com_context_map(struct com_face *self, void *resource, uint32_t subresource,
			   uint32_t type, uint32_t flags, struct com_mapped *out);
void com_context_unmap(struct com_face *self, void *resource, uint32_t subresource);
dxs_result com_texture3d_map(struct com_face *self, uint32_t subresource, uint32_t type,
			     uint32_t flags, struct com_mapped *out);
dxs_result com_texture2d_map(struct com_face *self, uint32_t subresource, uint32_t type,
			     uint32_t flags, struct com_mapped_2d *out);
dxs_result com_texture1d_map(struct com_face *self, uint32_t subresource, uint32_t type,
			     uint32_t flags, void **out);
void com_texture_unmap(struct com_face *self, uint32_t subresource);
dxs_result com_buffer_map(struct com_face *self, uint32_t type, uint32_t flags, void **out);
void com_buffer_unmap(struct com_face *self);
dxs_result com_surface_map(struct com_face *self, struct com_mapped_rect *out, uint32_t flags);
dxs_result com_surface_unmap(struct com_face *self);

/* context.c */
void com_copy_resource(struct com_face *self, void *to, void *from);
void com_copy_region(struct com_face *self, void *to, uint32_t to_subresource, uint32_t x,
		     uint32_t y, uint32_t z, void *from, uint32_t from_subresource,
		     const struct dxs_box *box);
void com_copy_region1(struct com_face *self, void *to, uint32_t to_subresource, uint32_t x,
		      uint32_t y, uint32_t z, void *from, uint32_t from_subresource,
		      const struct dxs_box *box, uint32_t hints);
void com_update(struct com_face *self, void *to, uint32_t subresource, const struct dxs_box *box,
		const void *data, uint32_t row_pitch, uint32_t depth_pitch);
void com_update1(struct com_face *self, void *to, uint32_t subresource, const struct dxs_box *box,
		 const void *data, uint32_t row_pitch, uint32_t depth_pitch, uint32_t hints);
void com_flush(struct com_face *self);
dxs_result com_enqueue_event(struct com_face *self, void *event);
void com_flush1(struct com_face *self, uint32_t type, void *event);

/* fence.c */
dxs_result com_create_fence(struct com_face *self, uint64_t value, uint32_t flags,
			    const struct com_guid *iid, void **out);
dxs_result com_open_fence(struct com_face *self, void *handle, const struct com_guid *iid,
			  void **out);
uint64_t com_fence_get_value(struct com_face *self);
dxs_result com_fence_set_event(struct com_face *self, uint64_t value, void *event);
dxs_result com_signal(struct com_face *self, void *fence, uint64_t value);
dxs_result com_wait(struct com_face *self, void *fence, uint64_t value);

/* query.c */
dxs_result com_create_query1(struct com_face *self, const struct com_query_desc1 *desc, void **out);
dxs_result com_create_query(struct com_face *self, const struct com_query_desc *desc, void **out);
void com_query_get_desc(struct com_face *self, struct com_query_desc *out);
void com_query_get_desc1(struct com_face *self, struct com_query_desc1 *out);
uint32_t com_query_get_size(struct com_face *self);
void com_query_begin(struct com_face *self);
void com_query_end(struct com_face *self);
dxs_result com_query_get_data(struct com_face *self, void *data, uint32_t size, uint32_t flags);
void com_context_begin(struct com_face *self, void *query);
void com_context_end(struct com_face *self, void *query);
dxs_result com_context_get_data(struct com_face *self, void *query, void *data, uint32_t size,
				uint32_t flags);
dxs_result com_d3d9_create_query(struct com_face *self, uint32_t type, void **out);
uint32_t com_d3d9_query_get_type(struct com_face *self);
dxs_result com_d3d9_query_issue(struct com_face *self, uint32_t flags);
dxs_result com_d3d9_query_get_data(struct com_face *self, void *data, uint32_t size,
				   uint32_t flags);

/* d3d9-factory.c */
uint32_t com_d3d9_count_adapters(struct com_face *self);
dxs_result com_d3d9_get_luid(struct com_face *self, uint32_t index, struct com_luid *out);
dxs_result com_d3d9_get_identifier(struct com_face *self, uint32_t index, uint32_t flags,
				   struct com_d3d9_identifier *out);
void *com_d3d9_get_monitor(struct com_face *self, uint32_t index);
dxs_result com_d3d9_create_device(struct com_face *self, uint32_t index, uint32_t type, int window,
				  uint32_t flags, void *parameters, void **out);
dxs_result com_d3d9_create_device_ex(struct com_face *self, uint32_t index, uint32_t type,
				     int window, uint32_t flags, void *parameters, void *mode,
				     void **out);

/* d3d9-create.c */
dxs_result com_d3d9_create_texture(struct com_face *self, uint32_t width, uint32_t height,
				   uint32_t levels, uint32_t usage, uint32_t format, uint32_t pool,
				   void **out, void **shared);
dxs_result com_d3d9_create_target_ex(struct com_face *self, uint32_t width, uint32_t height,
				     uint32_t format, uint32_t multisample, uint32_t quality,
				     uint32_t lockable, void **out, void **shared, uint32_t usage);
dxs_result com_d3d9_create_target(struct com_face *self, uint32_t width, uint32_t height,
				  uint32_t format, uint32_t multisample, uint32_t quality,
				  uint32_t lockable, void **out, void **shared);
dxs_result com_d3d9_create_plain_ex(struct com_face *self, uint32_t width, uint32_t height,
				    uint32_t format, uint32_t pool, void **out, void **shared,
				    uint32_t usage);
dxs_result com_d3d9_create_plain(struct com_face *self, uint32_t width, uint32_t height,
				 uint32_t format, uint32_t pool, void **out, void **shared);
dxs_result com_d3d9_create_cube(struct com_face *self, uint32_t edge, uint32_t levels,
				uint32_t usage, uint32_t format, uint32_t pool, void **out,
				void **shared);
dxs_result com_d3d9_create_volume(struct com_face *self, uint32_t width, uint32_t height,
				  uint32_t depth, uint32_t levels, uint32_t usage, uint32_t format,
				  uint32_t pool, void **out, void **shared);
dxs_result com_d3d9_create_depth_ex(struct com_face *self, uint32_t width, uint32_t height,
				    uint32_t format, uint32_t multisample, uint32_t quality,
				    uint32_t discard, void **out, void **shared, uint32_t usage);
dxs_result com_d3d9_create_depth(struct com_face *self, uint32_t width, uint32_t height,
				 uint32_t format, uint32_t multisample, uint32_t quality,
				 uint32_t discard, void **out, void **shared);
dxs_result com_d3d9_create_vertices(struct com_face *self, uint32_t length, uint32_t usage,
				    uint32_t fvf, uint32_t pool, void **out, void **shared);
dxs_result com_d3d9_create_indices(struct com_face *self, uint32_t length, uint32_t usage,
				   uint32_t format, uint32_t pool, void **out, void **shared);

/* d3d9-resource.c */
dxs_result com_d3d9_get_device(struct com_face *self, void **out);
uint32_t com_d3d9_get_type(struct com_face *self);
uint32_t com_d3d9_get_level_count(struct com_face *self);
dxs_result com_d3d9_get_face(struct com_face *self, uint32_t face, uint32_t level, void **out);
dxs_result com_d3d9_get_level(struct com_face *self, uint32_t level, void **out);
dxs_result com_d3d9_get_volume_desc(struct com_face *self, struct com_d3d9_volume_desc *out);
dxs_result com_d3d9_get_desc(struct com_face *self, struct com_d3d9_surface_desc *out);
dxs_result com_d3d9_get_level_desc(struct com_face *self, uint32_t level,
				   struct com_d3d9_surface_desc *out);
dxs_result com_d3d9_get_volume_level_desc(struct com_face *self, uint32_t level,
					  struct com_d3d9_volume_desc *out);
dxs_result com_d3d9_get_index_desc(struct com_face *self, struct com_d3d9_index_desc *out);
dxs_result com_d3d9_get_vertex_desc(struct com_face *self, struct com_d3d9_vertex_desc *out);

/* d3d9-locks.c */
dxs_result com_d3d9_lock(struct com_face *self, struct com_mapped_rect *out,
			 const struct com_rect *rect, uint32_t flags);
dxs_result com_d3d9_lock_volume(struct com_face *self, struct com_d3d9_locked_box *out,
				const struct com_d3d9_box *box, uint32_t flags);
dxs_result com_d3d9_unlock(struct com_face *self);
dxs_result com_d3d9_lock_face(struct com_face *self, uint32_t face, uint32_t level,
			      struct com_mapped_rect *out, const struct com_rect *rect,
			      uint32_t flags);
dxs_result com_d3d9_lock_level(struct com_face *self, uint32_t level, struct com_mapped_rect *out,
			       const struct com_rect *rect, uint32_t flags);
dxs_result com_d3d9_lock_volume_level(struct com_face *self, uint32_t level,
				      struct com_d3d9_locked_box *out,
				      const struct com_d3d9_box *box, uint32_t flags);
dxs_result com_d3d9_unlock_face(struct com_face *self, uint32_t face, uint32_t level);
dxs_result com_d3d9_unlock_level(struct com_face *self, uint32_t level);
dxs_result com_d3d9_lock_buffer(struct com_face *self, uint32_t offset, uint32_t size, void **out,
				uint32_t flags);
dxs_result com_d3d9_unlock_buffer(struct com_face *self);

/* d3d9-copies.c */
dxs_result com_d3d9_update_surface(struct com_face *self, void *from, const struct com_rect *rect,
				   void *to, const struct com_point *point);
dxs_result com_d3d9_update_texture(struct com_face *self, void *from, void *to);
dxs_result com_d3d9_read_target(struct com_face *self, void *from, void *to);
dxs_result com_d3d9_stretch_rect(struct com_face *self, void *from,
				 const struct com_rect *from_rect, void *to,
				 const struct com_rect *to_rect, uint32_t filter);
