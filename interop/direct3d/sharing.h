/* SPDX-License-Identifier: MIT */
/*
 * Direct3D's calls that make and open handles, on core objects. Each returns the call's HRESULT.
 * The keyed mutex needs nothing here: dxs_mutex_acquire() and dxs_mutex_release() give Windows'
 * own.
 */
#pragma once

#include "interop/direct3d/abi.h"

/* GetSharedHandle and CreateSharedHandle. A NULL resource or fence stands for an unshared one. */
dxs_result d3d_get_shared_handle(struct dxs_resource *resource, void **out);
dxs_result d3d_share_resource(struct dxs_resource *resource,
			      const struct com_security_attributes *attributes, uint32_t access,
			      const wchar_t *name, void **out);
dxs_result d3d_share_fence(struct dxs_fence *fence,
			   const struct com_security_attributes *attributes, uint32_t access,
			   const wchar_t *name, void **out);

/* OpenSharedResource, OpenSharedResource1, OpenSharedResourceByName and OpenSharedFence. */
dxs_result d3d_open_legacy(struct dxs_device *device, void *handle, struct dxs_resource **out);
dxs_result d3d_open_handle(struct dxs_device *device, void *handle, struct dxs_resource **out);
dxs_result d3d_open_name(struct dxs_device *device, const wchar_t *name, uint32_t access,
			 struct dxs_resource **out);
dxs_result d3d_open_fence(struct dxs_device *device, void *handle, struct dxs_fence **out);
