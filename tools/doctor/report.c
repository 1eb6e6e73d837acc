/* SPDX-License-Identifier: MIT */
#include "tools/doctor/report.h"
#include "tools/cli.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>

#define MAX_NOTES 99
#define END_COLUMN "%-19s "

static const char *const api_titles[] = { "CPU", "EGL", "Vulkan" };
static const char *const api_keys[] = { "cpu", "egl", "vulkan" };
static const char *const trial_keys[] = { "linear", "tiled", "fence" };
static const char *const status_keys[] = { "ok", "skipped", "unsupported", "failed" };
static const char *const status_cells[] = { "ok", "-", "no", "FAILED" };

size_t report_count(const struct report *report, enum status status)
{
	size_t count = 0;

	for (size_t i = 0; i < report->gpu_count && status != STATUS_OK; i++) {
		for (enum api_id api = 0; api < API_COUNT; api++)
			count += report->endpoints[i][api].verdict.status == status;
	}
	for (size_t i = 0; i < report->path_count; i++) {
		for (enum trial trial = 0; trial < TRIAL_COUNT; trial++)
			count += report->paths[i].verdicts[trial].status == status;
	}
	return count;
}

bool report_is_healthy(const struct report *report)
{
	return report_count(report, STATUS_OK) && !report_count(report, STATUS_FAILED);
}

/* Verdicts with the same cause and remedy share a note under the table. */
struct notes {
	const struct verdict *verdicts[MAX_NOTES];
	size_t count;
};

/* Counts from 1. 0 if there is no room, and then only the JSON has the cause. */
static size_t number_note(struct notes *notes, const struct verdict *verdict)
{
	for (size_t i = 0; i < notes->count; i++) {
		if (notes->verdicts[i]->remedy == verdict->remedy &&
		    !strcmp(notes->verdicts[i]->cause, verdict->cause))
			return i + 1;
	}
	if (notes->count == MAX_NOTES)
		return 0;
	notes->verdicts[notes->count++] = verdict;
	return notes->count;
}

static void print_cell(struct notes *notes, const struct verdict *verdict, int width)
{
	const size_t note = verdict->status == STATUS_OK ? 0 : number_note(notes, verdict);
	char text[32];

	if (note)
		snprintf(text, sizeof(text), "%s [%zu]", status_cells[verdict->status], note);
	printf("%-*s", width, note ? text : status_cells[verdict->status]);
}

static const char *driver_of(const struct report *report, size_t index)
{
	return report->endpoints[index][API_CPU].writer.abilities.kernel_driver;
}

static void print_gpu(const struct report *report, size_t index, struct notes *notes)
{
	const struct gpu *gpu = &report->gpus[index];
	const char *driver = driver_of(report, index);

	printf("%s%s%s\n", gpu_name(gpu), *driver ? ", kernel driver " : "", driver);
	for (enum api_id api = 0; api < API_COUNT; api++) {
		const struct endpoint *endpoint = &report->endpoints[index][api];

		printf("  %-8s", api_titles[api]);
		if (endpoint->verdict.status == STATUS_OK)
			cli_print_text(endpoint->writer.abilities.renderer, false);
		else
			print_cell(notes, &endpoint->verdict, 0);
		puts(endpoint->writer.abilities.software ? ", in software" : "");
	}
}

static void print_end(const struct worker *worker)
{
	const struct gpu *gpu = worker->setup.gpu;
	char text[96];

	snprintf(text, sizeof(text), "%.64s %s", gpu_name(gpu), api_titles[worker->api]);
	printf(END_COLUMN, *gpu->path ? text : api_titles[worker->api]);
}

void report_print_table(const struct report *report)
{
	struct notes notes = { .count = 0 };

	for (size_t i = 0; i < report->gpu_count; i++)
		print_gpu(report, i, &notes);
	printf("\n" END_COLUMN END_COLUMN "%-13s%-13s%s\n", "WRITER", "READER", "LINEAR", "TILED",
	       "FENCE");
	for (size_t i = 0; i < report->path_count; i++) {
		const struct path *path = &report->paths[i];

		print_end(&path->from->writer.worker);
		print_end(&path->to->reader.worker);
		for (enum trial trial = 0; trial < TRIAL_COUNT; trial++)
			print_cell(&notes, &path->verdicts[trial],
				   trial + 1 < TRIAL_COUNT ? 13 : 0);
		putchar('\n');
	}
	for (size_t i = 0; i < notes.count; i++) {
		printf("\n[%zu] ", i + 1);
		cli_print_text(notes.verdicts[i]->cause, false);
		if (notes.verdicts[i]->remedy)
			printf("\n    Remedy: %s", notes.verdicts[i]->remedy);
	}
	printf("%s\n%zu ok, %zu failed, %zu unsupported (no), %zu skipped (-)\n",
	       notes.count ? "\n" : "", report_count(report, STATUS_OK),
	       report_count(report, STATUS_FAILED), report_count(report, STATUS_UNSUPPORTED),
	       report_count(report, STATUS_SKIPPED));
}

/* An empty text is null. */
static void print_member(const char *separator, const char *key, const char *text)
{
	printf("%s\"%s\": ", separator, key);
	if (text && *text)
		cli_print_text(text, true);
	else
		fputs("null", stdout);
}

/* Leaves the object open. */
static void print_verdict(const char *key, const struct verdict *verdict)
{
	printf(",\n     \"%s\": ", key);
	print_member("{", "status", status_keys[verdict->status]);
	if (verdict->status != STATUS_OK) {
		print_member(", ", "cause", verdict->cause);
		print_member(", ", "remedy", verdict->remedy);
	}
	if (verdict->storage.struct_size)
		printf(", \"backend\": \"%s\", \"modifier\": \"0x%016" PRIx64 "\"",
		       dxs_backend_name(verdict->storage.backend), verdict->storage.modifier);
}

static void print_json_gpu(const struct report *report, size_t index)
{
	print_member("{", "node", report->gpus[index].path);
	print_member(", ", "driver", driver_of(report, index));
	for (enum api_id api = 0; api < API_COUNT; api++) {
		const struct endpoint *endpoint = &report->endpoints[index][api];

		print_verdict(api_keys[api], &endpoint->verdict);
		if (endpoint->verdict.status == STATUS_OK) {
			print_member(", ", "renderer", endpoint->writer.abilities.renderer);
			printf(", \"software\": %s",
			       endpoint->writer.abilities.software ? "true" : "false");
		}
		putchar('}');
	}
	putchar('}');
}

static void print_json_end(const char *start, const struct worker *worker)
{
	print_member(start, "node", worker->setup.gpu->path);
	print_member(", ", "api", api_keys[worker->api]);
	putchar('}');
}

static void print_json_path(const struct path *path)
{
	print_json_end("{\"writer\": {", &path->from->writer.worker);
	print_json_end(", \"reader\": {", &path->to->reader.worker);
	for (enum trial trial = 0; trial < TRIAL_COUNT; trial++) {
		print_verdict(trial_keys[trial], &path->verdicts[trial]);
		putchar('}');
	}
	putchar('}');
}

void report_print_json(const struct report *report)
{
	struct utsname system;

	print_member("{\n  ", "version", dxs_version());
	print_member(",\n  ", "kernel", uname(&system) == 0 ? system.release : NULL);
	printf(",\n  \"healthy\": %s,\n  \"gpus\": [",
	       report_is_healthy(report) ? "true" : "false");
	for (size_t i = 0; i < report->gpu_count; i++) {
		fputs(i ? ",\n    " : "\n    ", stdout);
		print_json_gpu(report, i);
	}
	fputs("\n  ],\n  \"paths\": [", stdout);
	for (size_t i = 0; i < report->path_count; i++) {
		fputs(i ? ",\n    " : "\n    ", stdout);
		print_json_path(&report->paths[i]);
	}
	puts("\n  ]\n}");
}
