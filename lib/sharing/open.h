/* SPDX-License-Identifier: MIT */
/* An open that asks a peer, in the two halves that its blocking and pollable forms share. */
#pragma once

#include "lib/device.h"
#include "naming/lookup.h"

#include <dxshare/queue.h>

struct opening {
	struct dxs_device *device;
	struct lookup lookup;
	/* Consumes the share if the lookup's outcome is DXS_OK, and sets one of the outputs. */
	dxs_result (*complete)(struct opening *opening, dxs_result outcome, struct share *share);

	enum dxs_interface expected;
	uint32_t rights;
	dxs_handle legacy;

	/* Where the result goes. NULL only validates. */
	struct dxs_resource **resource;
	struct dxs_fence **fence;
	struct dxs_namespace **ns;
};

/* Each sets all but the outputs, and leaves nothing to clean up until the lookup takes a step. */
dxs_result opening_init_resource(struct opening *opening, struct dxs_device *device,
				 const char *name, uint32_t access, enum dxs_interface expected,
				 const struct dxs_open_options *options);
dxs_result opening_init_fence(struct opening *opening, struct dxs_device *device, const char *name,
			      uint32_t access, const struct dxs_open_options *options);
dxs_result opening_init_legacy(struct opening *opening, struct dxs_device *device,
			       dxs_handle handle, enum dxs_interface expected);
dxs_result opening_init_namespace(struct opening *opening, struct dxs_device *device,
				  const struct dxs_boundary *boundary, const char *alias);

/* The blocking form. */
dxs_result opening_run(struct opening *opening, bool cancellable);
