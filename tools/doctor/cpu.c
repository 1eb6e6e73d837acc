/* SPDX-License-Identifier: MIT */
#include "tools/doctor/api.h"
#include "tools/doctor/picture.h"

#include <poll.h>
#include <stdio.h>
#include <string.h>

static struct dxs_resource *attached;
static uint32_t timeout_ms;

static dxs_result start(const struct api_setup *setup, struct abilities *abilities)
{
	timeout_ms = setup->timeout_ms;
	abilities->any_layout = true;
	snprintf(abilities->renderer, sizeof(abilities->renderer), "the %s back end",
		 dxs_backend_name(abilities->backend));
	return DXS_OK;
}

static dxs_result attach(struct dxs_resource *texture)
{
	attached = texture;
	return DXS_OK;
}

static void detach(void)
{
	attached = NULL;
}

static dxs_result map(uint32_t access, int after, struct dxs_mapping *mapping)
{
	struct pollfd fence = { after, POLLIN, 0 };

	*mapping = (struct dxs_mapping){ .struct_size = sizeof(*mapping) };
	if (after >= 0 && poll(&fence, 1, (int)timeout_ms) <= 0) {
		api_fail(DXS_WAIT_TIMEOUT, "the other end's sync_file did not signal");
		return DXS_WAIT_TIMEOUT;
	}
	return dxs_resource_map(attached, 0, access, timeout_ms, mapping);
}

static dxs_result draw(uint32_t seed, int after, int *done)
{
	struct dxs_mapping mapping;

	*done = -1;
	TRY(map(DXS_ACCESS_WRITE, after, &mapping));
	picture_paint(seed, mapping.data, mapping.row_pitch);
	return dxs_resource_unmap(attached, 0);
}

static dxs_result read_back(uint8_t *bgra, int after, int *done)
{
	struct dxs_mapping mapping;

	*done = -1;
	TRY(map(DXS_ACCESS_READ, after, &mapping));
	for (size_t y = 0; y < PICTURE_HEIGHT; y++)
		memcpy(bgra + y * PICTURE_PITCH, (const char *)mapping.data + y * mapping.row_pitch,
		       PICTURE_PITCH);
	return dxs_resource_unmap(attached, 0);
}

const struct api api_cpu = { start, attach, detach, draw, read_back };
