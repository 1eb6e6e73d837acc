/* SPDX-License-Identifier: MIT */
#include "tests/bench/counter.h"
#include "tests/bench/compare.h"

#include <linux/perf_event.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mount.h>
#include <sys/syscall.h>
#include <unistd.h>

#define TRACING "/sys/kernel/tracing"

static int counter;

void start_counting(void)
{
	struct perf_event_attr event = { PERF_TYPE_TRACEPOINT, sizeof(event), .inherit = 1 };
	char text[32];

	mount("tracefs", TRACING, "tracefs", 0, NULL);
	FILE *id = fopen(TRACING "/events/raw_syscalls/sys_enter/id", "re");
	must(id && fgets(text, sizeof(text), id));
	fclose(id);
	event.config = strtoull(text, NULL, 10);
	counter = (int)syscall(SYS_perf_event_open, &event, 0, -1, -1, 0);
	must(counter >= 0);
}

uint64_t calls_made(void)
{
	static uint64_t last;
	const uint64_t before = last;

	must(read(counter, &last, sizeof(last)) == sizeof(last));
	return last - before - 1;
}
