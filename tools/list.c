/* SPDX-License-Identifier: MIT */
#include "tools/cli.h"
#include "tools/commands.h"
#include "tools/survey.h"

#include <inttypes.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>

#define DEFAULT_TIMEOUT_MS 1000
#define COLUMNS "%-12s %-19s %-8s %-10s %-16s "

static const char *const mutex_states[] = {
	[DXS_MUTEX_NONE] = "none",	     [DXS_MUTEX_FREE] = "free",
	[DXS_MUTEX_HELD] = "held",	     [DXS_MUTEX_HELD_ELSEWHERE] = "held",
	[DXS_MUTEX_ABANDONED] = "abandoned",
};

static const char *const dimensions[] = {
	[DXS_DIMENSION_BUFFER] = "buffer",
	[DXS_DIMENSION_TEXTURE1D] = "texture1d",
	[DXS_DIMENSION_TEXTURE2D] = "texture2d",
	[DXS_DIMENSION_TEXTURE3D] = "texture3d",
};

static const char *const alpha_modes[] = {
	[DXS_ALPHA_MODE_UNSPECIFIED] = "unspecified",
	[DXS_ALPHA_MODE_PREMULTIPLIED] = "premultiplied",
	[DXS_ALPHA_MODE_STRAIGHT] = "straight",
	[DXS_ALPHA_MODE_IGNORE] = "ignore",
};

static const char *type_of(const struct survey_entry *entry)
{
	if (entry->type == DXS_OBJECT_SWAPCHAIN)
		return "swapchain";
	return entry->type == DXS_OBJECT_FENCE ? "fence" : "resource";
}

static const char *error_of(const struct survey_entry *entry)
{
	return entry->error ? entry->error : "there was no time left to ask its publisher";
}

static void print_json_resource(const struct survey_entry *entry)
{
	const struct dxs_resource_desc *desc = &entry->desc;

	printf(", \"dimension\": \"%s\", \"width\": %u, \"height\": %u, \"depth\": %u"
	       ", \"mip_levels\": %u, \"array_size\": %u, \"format\": \"%s\", \"backend\": \"%s\""
	       ", \"modifier\": \"0x%016" PRIx64 "\", \"mutex\": \"%s\"",
	       dimensions[desc->dimension], desc->width, desc->height, desc->depth,
	       desc->mip_levels, desc->array_size, dxs_format_name(desc->format),
	       dxs_backend_name(entry->info.backend), entry->info.modifier,
	       mutex_states[entry->mutex]);
	if (entry->mutex == DXS_MUTEX_FREE)
		printf(", \"key\": %" PRIu64, entry->value);
}

static void print_json_swapchain(const struct survey_entry *entry)
{
	const struct dxs_frame *frame = &entry->frame;

	printf(", \"process\": %u, \"frame\": %" PRIu64, entry->process, frame->number);
	if (!frame->number)
		return;
	printf(", \"width\": %u, \"height\": %u, \"format\": \"%s\", \"backend\": \"%s\""
	       ", \"modifier\": \"0x%016" PRIx64 "\", \"alpha_mode\": \"%s\", \"color_space\": %u"
	       ", \"flipped\": %s",
	       frame->width, frame->height, dxs_format_name(frame->format),
	       dxs_backend_name(entry->info.backend), entry->info.modifier,
	       alpha_modes[frame->alpha_mode <= DXS_ALPHA_MODE_IGNORE ? frame->alpha_mode : 0],
	       frame->color_space, frame->flags & DXS_FRAME_FLIPPED ? "true" : "false");
}

static void print_json(const struct survey *survey)
{
	putchar('[');
	for (size_t i = 0; i < survey->count; i++) {
		const struct survey_entry *entry = &survey->entries[i];

		printf("%s\n  {\"name\": ", i ? "," : "");
		cli_print_text(entry->name, true);
		printf(", \"legacy\": %s, \"type\": \"%s\", \"owner\": %u",
		       entry->legacy ? "true" : "false", type_of(entry), entry->owner);
		if (!entry->answered) {
			fputs(", \"error\": ", stdout);
			cli_print_text(error_of(entry), true);
		} else if (entry->type == DXS_OBJECT_SWAPCHAIN) {
			print_json_swapchain(entry);
		} else if (entry->type == DXS_OBJECT_FENCE) {
			printf(", \"value\": %" PRIu64, entry->value);
		} else {
			print_json_resource(entry);
		}
		putchar('}');
	}
	puts(survey->count ? "\n]" : "]");
}

static void format_size(const struct dxs_resource_desc *desc, char *text, size_t size)
{
	if (desc->dimension == DXS_DIMENSION_TEXTURE3D)
		snprintf(text, size, "%ux%ux%u", desc->width, desc->height, desc->depth);
	else if (desc->dimension == DXS_DIMENSION_TEXTURE2D)
		snprintf(text, size, "%ux%u", desc->width, desc->height);
	else
		snprintf(text, size, "%u", desc->width);
}

/* A look-up can be slow, and most lines have the same owner as the one before. */
static const char *user_name(uint32_t id)
{
	static char name[64];
	static uint32_t known;

	if (!*name || id != known) {
		const struct passwd *user = getpwuid(id);

		if (user)
			snprintf(name, sizeof(name), "%s", user->pw_name);
		else
			snprintf(name, sizeof(name), "%u", id);
		known = id;
	}
	return name;
}

static void format_state(const struct survey_entry *entry, char *text, size_t size)
{
	if (!entry->answered)
		snprintf(text, size, "unavailable");
	else if (entry->type == DXS_OBJECT_SWAPCHAIN)
		snprintf(text, size, "%s", type_of(entry));
	else if (entry->type == DXS_OBJECT_FENCE)
		snprintf(text, size, "value=%" PRIu64, entry->value);
	else if (entry->mutex == DXS_MUTEX_FREE)
		snprintf(text, size, "free,key=%" PRIu64, entry->value);
	else
		snprintf(text, size, "%s", mutex_states[entry->mutex]);
}

static void print_row(const struct survey_entry *entry)
{
	const char *format = entry->type == DXS_OBJECT_RESOURCE ? "-" : type_of(entry);
	const char *backend = "-";
	char size[40] = "-", state[40];

	if (entry->desc.width) {
		format_size(&entry->desc, size, sizeof(size));
		format = entry->desc.format ? dxs_format_name(entry->desc.format) : "buffer";
		backend = dxs_backend_name(entry->info.backend);
	}
	format_state(entry, state, sizeof(state));
	printf(COLUMNS, size, format, backend, user_name(entry->owner), state);
}

static void print_lines(const struct survey *survey, bool names_only)
{
	if (!names_only)
		printf(COLUMNS "NAME\n", "SIZE", "FORMAT", "BACKEND", "OWNER", "MUTEX");
	for (size_t i = 0; i < survey->count; i++) {
		if (!names_only)
			print_row(&survey->entries[i]);
		cli_print_text(survey->entries[i].name, false);
		putchar('\n');
	}
	fflush(stdout);
	for (size_t i = 0; !names_only && i < survey->count; i++) {
		if (survey->entries[i].error)
			cli_warn("%s", survey->entries[i].error);
	}
}

int command_list(int argc, char **argv)
{
	uint64_t json = 0, names_only = 0, timeout = DEFAULT_TIMEOUT_MS;
	const struct cli_option known[] = {
		{ "json", .value = &json },
		{ "names", .value = &names_only },
		{ "timeout", .value = &timeout, .limit = UINT32_MAX },
		{ 0 },
	};
	struct dxs_device *device;
	struct survey survey;

	cli_parse(argc, argv, known, 0);
	if (json && names_only)
		return cli_fail_usage("--json and --names exclude each other");

	/* Nothing is allocated or mapped, so there is no call to load a GPU driver. */
	const struct dxs_device_options options = {
		.struct_size = sizeof(options),
		.flags = DXS_DEVICE_EXTENDED_SHARING,
		.backend = DXS_BACKEND_MEMFD,
		.timeout_ms = timeout ? timeout : 1,
	};
	if (dxs_device_create(&options, &device) != DXS_OK)
		return cli_fail_to("open a device");

	int status = survey_init(&survey, device);
	if (status == EXIT_SUCCESS && !names_only)
		status = survey_ask_publishers(&survey, device);
	if (status == EXIT_SUCCESS) {
		if (json)
			print_json(&survey);
		else
			print_lines(&survey, names_only);
		status = cli_flush();
	}
	if (survey.unasked)
		cli_warn("the listing is incomplete: so many publishers were silent that there was "
			 "no time to ask about %zu of the %zu names; let the stopped programs "
			 "continue, or use --names",
			 survey.unasked, survey.count);
	survey_finish(&survey);
	dxs_device_destroy(device);
	return status;
}
