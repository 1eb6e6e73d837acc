/* SPDX-License-Identifier: MIT */
/* Stands in front of glibc's allocator, to count blocks and to refuse some. */
#pragma once

#include <stdbool.h>

/* Why this cannot be used, or NULL. */
const char *heap_unavailable(void);

/* Grants that many more requests, then refuses the next refusals of them. */
void heap_limit(int granted, int refusals);
/* True if a request was refused. */
bool heap_unlimit(void);

long heap_blocks(void);
