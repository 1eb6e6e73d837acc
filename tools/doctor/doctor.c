/* SPDX-License-Identifier: MIT */
#include "tools/cli.h"
#include "tools/commands.h"
#include "tools/doctor/report.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define DEFAULT_TIMEOUT_MS 5000
#define LONGEST_TIMEOUT_MS 3600000

static void show_progress(const struct gpu *from, const struct gpu *to)
{
	if (!isatty(STDERR_FILENO))
		return;
	fputs("\r\033[K", stderr);
	if (from)
		fprintf(stderr, "trying %s%s%s\r", gpu_name(from), from == to ? "" : " to ",
			from == to ? "" : gpu_name(to));
}

static void try_pair(struct report *report, size_t from, size_t to)
{
	show_progress(&report->gpus[from], &report->gpus[to]);
	for (size_t i = 0; i < (size_t)API_COUNT * API_COUNT; i++) {
		struct endpoint *writer = &report->endpoints[from][i / API_COUNT];
		struct endpoint *reader = &report->endpoints[to][i % API_COUNT];
		struct path *path = &report->paths[report->path_count];

		if (writer->verdict.status != STATUS_OK || reader->verdict.status != STATUS_OK)
			continue;
		*path = (struct path){ .from = writer, .to = reader };
		path_try(path);
		report->path_count++;
	}
}

static bool has_gbm(const struct endpoint *endpoint)
{
	return endpoint->verdict.status == STATUS_OK &&
	       endpoint->writer.abilities.backend == DXS_BACKEND_GBM;
}

/* As the library does, this takes the primary node if GBM works only there, as it does on vgem. */
static void start_cpu(struct endpoint *endpoint, struct gpu *gpu, struct settings settings)
{
	const struct gpu render = *gpu;

	endpoint_start(endpoint, gpu, API_CPU, settings);
	if (endpoint->verdict.status != STATUS_OK || has_gbm(endpoint) ||
	    !gpu_find_primary(&render, gpu))
		return;
	endpoint_stop(endpoint);
	endpoint_start(endpoint, gpu, API_CPU, settings);
	if (has_gbm(endpoint))
		return;
	*gpu = render;
	endpoint_stop(endpoint);
	endpoint_start(endpoint, gpu, API_CPU, settings);
}

static void examine(struct report *report, struct settings settings)
{
	for (size_t i = 0; i < report->gpu_count; i++) {
		show_progress(&report->gpus[i], &report->gpus[i]);
		start_cpu(&report->endpoints[i][API_CPU], &report->gpus[i], settings);
		for (enum api_id api = API_EGL; api < API_COUNT; api++)
			endpoint_start(&report->endpoints[i][api], &report->gpus[i], api, settings);
		try_pair(report, i, i);
	}
	for (size_t from = 0; from < report->gpu_count; from++) {
		for (size_t to = 0; to < report->gpu_count; to++) {
			if (from != to)
				try_pair(report, from, to);
		}
	}
	for (size_t i = 0; i < report->gpu_count; i++) {
		for (enum api_id api = 0; api < API_COUNT; api++)
			endpoint_stop(&report->endpoints[i][api]);
	}
	show_progress(NULL, NULL);
}

int command_doctor(int argc, char **argv)
{
	static struct report report;
	uint64_t json = 0, verbose = 0, timeout = DEFAULT_TIMEOUT_MS;
	const struct cli_option known[] = {
		{ "json", .value = &json },
		{ "verbose", .value = &verbose },
		{ "timeout", .value = &timeout, .limit = UINT32_MAX },
		{ 0 },
	};

	cli_parse(argc, argv, known, 0);
	if (!timeout)
		return cli_fail_usage("no driver can answer within a --timeout of 0");

	report.gpu_count = gpus_find(report.gpus);
	const size_t endpoints = report.gpu_count * API_COUNT;
	report.paths = calloc(endpoints * endpoints, sizeof(*report.paths));
	if (!report.paths)
		return cli_fail("out of memory");

	if (timeout > LONGEST_TIMEOUT_MS)
		timeout = LONGEST_TIMEOUT_MS;
	examine(&report, (struct settings){ timeout, verbose });
	if (json)
		report_print_json(&report);
	else
		report_print_table(&report);

	const int status = cli_flush();
	const bool healthy = report_is_healthy(&report);
	free(report.paths);
	return healthy ? status : EXIT_FAILURE;
}
