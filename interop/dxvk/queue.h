/* SPDX-License-Identifier: MIT */
/*
 * Our own submissions to DXVK's queue: those that hand over the textures with no mutex, and those
 * that hold the queue until a shared fence has reached a value.
 */
#pragma once

#include "interop/dxvk/texture.h"

dxs_result queue_init(struct device *device);
void queue_finish(struct device *device);

/* Acquires a new texture that has no mutex. */
dxs_result queue_add_texture(struct texture *texture);
/* For a texture of any kind. Waits for the submissions that use it. */
void queue_remove_texture(struct texture *texture);

/*
 * Flushes, and hands over the textures with no mutex that have been written. *ticket is the value
 * that the device's timeline reaches when all of that is done. Never waits for the GPU.
 */
dxs_result queue_hand_over(struct device *device, uint64_t *ticket);

/*
 * The same if there is something to hand over. With wait, it returns once other processes can read
 * the update, unless the queue is held. device may be NULL.
 */
void queue_hand_over_updates(struct device *device, bool wait);

/* What the program submits from now on waits until the gate has that value. 0 holds nothing. */
dxs_result queue_hold(struct device *device, uint64_t gate);
bool queue_is_held(struct device *device);

/*
 * Flushes before a texture's turn ends. Vulkan has no sync file for work that waits for a signal
 * which is still to come, so this first waits for the gate, though only for the device's timeout.
 */
dxs_result queue_flush_turn(struct texture *texture);

VkResult queue_await(const struct device *device, const struct timeline *timeline, uint64_t value,
		     uint64_t timeout_ns);
