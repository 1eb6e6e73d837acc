/* SPDX-License-Identifier: MIT */
/* The caller's own data on a resource object. */
#pragma once

#include "lib/resource.h"

void private_data_clear(struct dxs_resource *resource);
