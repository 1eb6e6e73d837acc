/* SPDX-License-Identifier: MIT */
/* A private copy of a texture, in the same format and on the same GPU. */
#pragma once

#include <dxshare/dxshare.h>

/* A device that allocates where the texture lies, so that whoever imports it imports the copy. */
dxs_result snapshot_create_device(struct dxs_resource *texture, uint32_t timeout_ms,
				  struct dxs_device **device);

/* Copies subresource 0 to *copy, which is made first if it is NULL. */
dxs_result snapshot_take(struct dxs_device *device, struct dxs_resource *texture,
			 uint32_t timeout_ms, struct dxs_resource **copy);
