/* SPDX-License-Identifier: MIT */
#ifndef TOOLS_TEXTURE_H
#define TOOLS_TEXTURE_H

#include <dxshare/dxshare.h>

/* Opens the 2D texture that an operand names, or whose legacy handle it is. An exit status. */
int texture_open(const char *operand, uint32_t timeout_ms, struct dxs_resource **texture);

#endif
