/* SPDX-License-Identifier: MIT */
/* All that a test file needs. */
#pragma once

#include "tests/support/objects.h"
#include "tests/support/process.h"
#include "tests/support/runner.h"
#include "tests/support/vgem.h"
