/* SPDX-License-Identifier: MIT */
/* Layouts that only physical GPUs allocate, for testing what is said to an importer. */
#pragma once

#include "tests/support/support.h"

/* A test texture that claims this modifier. Extra plane n has offset 64n and stride 16n. */
struct dxs_resource *test_relabelled(uint64_t modifier, uint32_t count);
