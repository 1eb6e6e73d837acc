/* SPDX-License-Identifier: MIT */
/* Seeded choices. $DXS_TEST_SEED picks the sequence, and $DXS_TEST_ROUNDS how long tests run. */
#pragma once

#include <stdint.h>

/* From 0 up to but excluding bound. */
uint32_t chance(uint32_t bound);
uint32_t chance_bits(void);

unsigned chance_rounds(void);
