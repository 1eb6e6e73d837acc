/* SPDX-License-Identifier: MIT */
#ifndef TOOLS_DOCTOR_REPORT_H
#define TOOLS_DOCTOR_REPORT_H

#include "tools/doctor/trial.h"

struct report {
	struct gpu gpus[MAX_GPUS];
	size_t gpu_count;
	struct endpoint endpoints[MAX_GPUS][API_COUNT];
	struct path *paths; /* between the endpoints that have started */
	size_t path_count;
};

/* The trials that have a status, and the endpoints that have it in place of their trials. */
size_t report_count(const struct report *report, enum status status);

/* Something works, and nothing has failed. */
bool report_is_healthy(const struct report *report);

void report_print_table(const struct report *report);
void report_print_json(const struct report *report);

#endif
