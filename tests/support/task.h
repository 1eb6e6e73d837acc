/* SPDX-License-Identifier: MIT */
/* What /proc says about a process or a thread. */
#pragma once

#include <stdint.h>
#include <sys/types.h>

/* A number in the task's status file, such as "CapEff" in base 16. */
uint64_t task_status(pid_t task, const char *field, int base);

/* Returns once the task is blocked in the kernel. */
void task_await_sleep(pid_t task);

/* The library's helper thread in a process, which must have one. */
pid_t task_find_helper(pid_t process);
