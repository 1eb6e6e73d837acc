/* SPDX-License-Identifier: MIT */
/* Sits between a helper and dxs_reader_open(), to see what the helper would answer a producer. */
#pragma once

#include <dxshare/swapchain.h>

extern struct dxs_reader_options spied_reader_options;

/* What the latest reader's import check says. */
int spied_reader_imports(uint32_t fourcc, uint64_t modifier);
