/* SPDX-License-Identifier: MIT */
#include "tools/source.h"
#include "tools/cli.h"
#include "tools/handle.h"
#include "tools/likeness.h"
#include "tools/text.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define LOCAL "Local\\"
#define CAUSE_SIZE 2048

/* What the name table has that is like a name. */
struct search {
	struct likeness likeness;
	char nearest[DXS_NAME_SIZE];
	uint32_t type; /* of the name itself, or 0 if it is not live */
	size_t count;
};

static const char *without_local(const char *name)
{
	return name + (strncmp(name, LOCAL, strlen(LOCAL)) == 0 ? strlen(LOCAL) : 0);
}

static void consider(void *data, const struct dxs_name_info *info)
{
	struct search *search = data;

	search->count++;
	if (!strcmp(info->name, search->likeness.typed))
		search->type = info->type;
	else if (likeness_offer(&search->likeness, info->name))
		snprintf(search->nearest, sizeof(search->nearest), "%s", info->name);
}

/* A table that cannot be listed has no suggestions, and the open tells why. */
static void search_table(struct dxs_device *device, const char *name, struct search *search)
{
	const char *leaf = without_local(name);

	*search = (struct search){ .likeness.typed = strchr(leaf, '\\') ? name : leaf };
	dxs_name_enumerate(device, DXS_SCOPE_LOCAL | DXS_SCOPE_GLOBAL, consider, search);
}

/* Keeps the cause of a failure, which the search would overwrite. */
static dxs_result open_name(struct source *source, const char *name, uint32_t flags,
			    char cause[CAUSE_SIZE])
{
	const struct dxs_open_options options = { .struct_size = sizeof(options), .flags = flags };
	const dxs_result result =
		dxs_resource_open_by_name(source->device, name, DXS_ACCESS_READ,
					  DXS_INTERFACE_TEXTURE2D, &options, &source->texture);
	struct search search;

	snprintf(cause, CAUSE_SIZE, "%s", dxs_last_error());
	snprintf(source->name, sizeof(source->name), "%s", without_local(name));
	if (result != DXS_E_NOINTERFACE)
		return result;
	search_table(source->device, name, &search);
	return search.type == DXS_OBJECT_SWAPCHAIN ? DXS_OK : result;
}

/* So that it can be pasted into a shell. */
static void quote(const char *name, char quoted[4 * DXS_NAME_SIZE])
{
	*quoted++ = '\'';
	for (; *name; name++) {
		if (*name == '\'')
			quoted = stpcpy(quoted, "'\\'");
		*quoted++ = *name;
	}
	stpcpy(quoted, "'");
}

static int fail_missing(struct source *source, const char *name, const char *cause)
{
	struct dxs_device_info info = { .struct_size = sizeof(info) };
	char quoted[4 * DXS_NAME_SIZE];
	struct search search;
	uint64_t number;

	search_table(source->device, name, &search);
	quote(search.nearest, quoted);
	dxs_device_peek_info(source->device, &info);
	if (search.type)
		return cli_fail("%s", cause);
	if (search.likeness.score)
		return cli_fail("%s; did you mean %s? They differ in %s", cause, quoted,
				search.likeness.difference);
	if (cli_read_number(name, UINT64_MAX, &number) ||
	    (strlen(name) >= 8 && !name[strspn(name, "0123456789abcdefABCDEF")]))
		return cli_fail(
			"%s, and it is not a legacy handle either; an NT handle works only in "
			"its own process, so give the name that 'dxshare list' shows",
			cause);
	if (search.count)
		return cli_fail("%s; 'dxshare list' shows the live names", cause);
	return cli_fail("%s; no name is live in %s, so check that the producer is running, as this "
			"user and with the same DXSHARE_RUNTIME_DIR",
			cause, info.runtime_dir);
}

int source_open(struct source *source, const char *operand, uint32_t timeout_ms, bool timeout_given)
{
	const struct dxs_device_options options = {
		.struct_size = sizeof(options),
		.flags = DXS_DEVICE_EXTENDED_SHARING,
		.timeout_ms = timeout_ms,
	};
	const dxs_handle handle = handle_read_legacy(operand);
	char cause[CAUSE_SIZE], unescaped[DXS_NAME_SIZE];
	const char *name = operand;
	struct search search;

	*source = (struct source){ 0 };
	if (dxs_device_create(&options, &source->device) != DXS_OK)
		return cli_fail_to("open a device");

	/* The operand as it stands comes first, since a publisher may have chosen just that. */
	dxs_result result = open_name(source, name, 0, cause);
	if (result == DXS_E_INVALIDARG && text_unescape(operand, unescaped, sizeof(unescaped))) {
		name = unescaped;
		result = open_name(source, name, 0, cause);
	}
	if (result == DXS_E_INVALIDARG && handle) {
		source->name[0] = '\0';
		if (dxs_resource_open_legacy(source->device, handle, DXS_INTERFACE_TEXTURE2D,
					     &source->texture) == DXS_OK)
			return EXIT_SUCCESS;
		return cli_fail("%s; 'dxshare list' shows the live handles", dxs_last_error());
	}
	if (result == DXS_E_INVALIDARG) {
		search_table(source->device, name, &search);
		if (timeout_given || search.type || !search.likeness.score) {
			if (isatty(STDERR_FILENO))
				cli_warn("waiting for \"%s\" to be published", name);
			result = open_name(source, name, DXS_OPEN_WAIT, cause);
		}
	}
	if (result == DXS_E_INVALIDARG || result == DXS_ERROR_NOT_FOUND)
		return fail_missing(source, name, cause);
	if (result == DXS_ERROR_WAIT_TIMEOUT)
		return cli_fail("%s; if the publisher is stopped or in a debugger, let it continue",
				cause);
	return result == DXS_OK ? EXIT_SUCCESS : cli_fail("cannot open \"%s\": %s", name, cause);
}

void source_finish(struct source *source)
{
	dxs_resource_destroy(source->texture);
	dxs_device_destroy(source->device);
}

int source_takes_any_layout(void *data, uint32_t fourcc, uint64_t modifier)
{
	(void)data;
	(void)fourcc;
	(void)modifier;
	return 1;
}

bool source_explain_key(struct dxs_resource *texture, uint64_t key, char text[SOURCE_ADVICE_SIZE])
{
	uint64_t latest;
	const enum dxs_mutex_state state = dxs_mutex_get_state(texture, &latest);

	if (state == DXS_MUTEX_HELD_ELSEWHERE)
		snprintf(
			text, SOURCE_ADVICE_SIZE,
			"another process holds the keyed mutex; if it is stopped, let it continue, "
			"and if it is slow, give a longer --timeout");
	else if (state == DXS_MUTEX_FREE && latest != key)
		snprintf(text, SOURCE_ADVICE_SIZE,
			 "the keyed mutex was released with key %" PRIu64 ", not %" PRIu64
			 "; pass --key %" PRIu64 " to read this frame, and add --release-key %d if "
			 "the producer waits for that key to draw the next",
			 latest, key, latest, !latest);
	else
		return false;
	return true;
}
