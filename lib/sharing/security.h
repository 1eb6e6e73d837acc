/* SPDX-License-Identifier: MIT */
/* From a caller's security attributes to an access list. */
#pragma once

#include "naming/access.h"

/* Reads attributes, which may be NULL. invalid is the result for bad ones. */
dxs_result security_read(const struct dxs_security_attributes *attributes, uint32_t limit,
			 dxs_result invalid, struct access_list *access, bool *inherit);
