/* SPDX-License-Identifier: MIT */
/* From a device number to a node of its GPU. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define GPU_NODE_PATH_SIZE 64

/* The render node, or the primary node of a GPU that has none. False if there is no such GPU. */
bool gpu_node_path(uint64_t device, char path[GPU_NODE_PATH_SIZE]);

/* A GPU has several nodes, so different numbers prove nothing. False where it cannot be told. */
bool are_different_gpus(uint64_t first_id, uint64_t second_id);
