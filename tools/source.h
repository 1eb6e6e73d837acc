/* SPDX-License-Identifier: MIT */
/* What grab and view read: the texture or the swap chain that an operand stands for. */
#ifndef TOOLS_SOURCE_H
#define TOOLS_SOURCE_H

#include <dxshare/dxshare.h>
#include <stdbool.h>

#define SOURCE_ADVICE_SIZE 320

struct source {
	struct dxs_device *device;
	struct dxs_resource
		*texture;	  /* NULL for a swap chain, on which the caller opens a reader */
	char name[DXS_NAME_SIZE]; /* as a watch spells it; "" for a legacy handle */
};

/*
 * Waits for a name to appear. Unless the user gave the timeout, it does not wait for one that looks
 * like a mistake. Returns an exit status, having printed the cause of a failure. The source needs
 * source_finish() either way.
 */
int source_open(struct source *source, const char *operand, uint32_t timeout_ms,
		bool timeout_given);

void source_finish(struct source *source);

/* A dxs_import_check, so that a brief look at a swap chain does not make it change its layout. */
int source_takes_any_layout(void *data, uint32_t fourcc, uint64_t modifier);

/* Says why the keyed mutex cannot be had with that key, and what to do. False if it can be had. */
bool source_explain_key(struct dxs_resource *texture, uint64_t key, char text[SOURCE_ADVICE_SIZE]);

#endif
