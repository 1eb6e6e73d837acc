/* SPDX-License-Identifier: MIT */
/* The submissions that move an image between the outside and the caller's queue. */
#pragma once

#include "interop/vulkan/context.h"

/* Round trips that the GPU may be behind by before an acquire waits for it. */
#define TRIPS_IN_FLIGHT 8

struct transfer {
	VkCommandBuffer commands;
	VkFence fence;
	/*
	 * Made anew for each use. One that is reused would have to be idle for an import, and stays
	 * signalled if an export fails.
	 */
	VkSemaphore semaphore;
	bool pending;
};

struct transfers {
	struct dxs_vulkan *vk;
	VkCommandPool pool;
	struct trip {
		struct transfer in, out;
	} trips[TRIPS_IN_FLIGHT];
	unsigned current;
};

/* Needs transfers_finish() after a failure too. */
dxs_result transfers_init(struct transfers *transfers, struct dxs_vulkan *vk);
/* False, with nothing freed, if the queue did not get through them in time. */
bool transfers_finish(struct transfers *transfers);

/* Makes room for one transfer in and one out, or gives DXS_WAIT_TIMEOUT. */
dxs_result transfers_reserve(struct transfers *transfers, uint32_t timeout_ms);

/* The queue first waits for sync_file, unless that is -1. */
dxs_result transfer_in(struct transfers *transfers, VkImage image, VkImageLayout layout,
		       int sync_file);
dxs_result transfer_out(struct transfers *transfers, VkImage image, VkImageLayout layout,
			bool exportable);
/* Once after each exportable transfer_out(). False if the caller has to wait for it instead. */
bool transfer_out_export(struct transfers *transfers, int *sync_file);
dxs_result transfer_out_wait(struct transfers *transfers);
