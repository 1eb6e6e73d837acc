/* SPDX-License-Identifier: MIT */
/* Passing pictures from a writer to a reader, and judging the outcome. */
#ifndef TOOLS_DOCTOR_TRIAL_H
#define TOOLS_DOCTOR_TRIAL_H

#include "tools/doctor/worker.h"

/* The first two use the keyed mutex. The third uses a shared fence, and a layout that has worked.
 */
enum trial {
	TRIAL_LINEAR,
	TRIAL_TILED,
	TRIAL_FENCE,
	TRIAL_COUNT
};

enum status {
	STATUS_OK,
	STATUS_SKIPPED,	    /* there is nothing to try */
	STATUS_UNSUPPORTED, /* refused with a clear error, where nobody promised otherwise */
	STATUS_FAILED,
	STATUS_COUNT,
};

struct verdict {
	enum status status;
	char cause[CAUSE_SIZE + 96];
	const char *remedy;		  /* NULL if none is needed */
	struct dxs_resource_info storage; /* its struct_size is 0 if no texture was made */
};

struct party {
	struct worker worker;
	struct abilities abilities;
	unsigned hangs[TRIAL_COUNT];
};

/* One API on one GPU. */
struct endpoint {
	struct party writer, reader;
	struct verdict verdict; /* on starting them */
};

struct path {
	struct endpoint *from, *to;
	struct verdict verdicts[TRIAL_COUNT];
};

struct settings {
	uint32_t timeout_ms;
	bool verbose;
};

void endpoint_start(struct endpoint *endpoint, const struct gpu *gpu, enum api_id api,
		    struct settings settings);
void endpoint_stop(struct endpoint *endpoint);

/* Fills in the verdicts. */
void path_try(struct path *path);

#endif
