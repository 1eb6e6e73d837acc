/* SPDX-License-Identifier: MIT */
/* The machine's GPUs, read from sysfs, since opening a node could wake a sleeping GPU. */
#pragma once

#include "interop/direct3d/abi.h"

#define COM_MAX_GPUS 32

/* A GPU is known by the dev_t of its render node, if it has one. 0 stands for system memory. */
struct com_gpu {
	uint64_t node;
	char path[32]; /* "" for the first, whose node the caller knows, and for system memory */
	char driver[32];
	char description[80];
	struct com_pci_ids ids;
};

/*
 * Lists the GPU whose node is first, then the others that the process may open, and then system
 * memory. Returns their number.
 */
unsigned com_gpus_list(uint64_t first, struct com_gpu gpus[COM_MAX_GPUS]);

/* The same for each node of one GPU, in every process. It is never 0. */
struct com_luid com_gpu_luid(uint64_t node);
