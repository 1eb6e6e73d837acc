/* SPDX-License-Identifier: MIT */
/* Counts the system calls of this thread, and of those that it starts. Needs the VM. */
#pragma once

#include <stdint.h>

void start_counting(void);

/* Since the last call, whose own read() is left out. */
uint64_t calls_made(void);
