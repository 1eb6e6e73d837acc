/* SPDX-License-Identifier: MIT */
#include "tests/com/sequences.h"
