/* SPDX-License-Identifier: MIT */
#include "tests/api/headers.c" // NOLINT(bugprone-suspicious-include)
