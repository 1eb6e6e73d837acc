/* SPDX-License-Identifier: MIT */
#include "tools/doctor/advice.h"

#include <stdio.h>

#define REPORT "report it with the output of 'dxshare doctor --json --verbose'"

static const char *const activities[] = {
	[STEP_OPEN_DEVICE] = "opening the device",
	[STEP_START_API] = "starting the driver",
	[STEP_CREATE] = "creating the texture",
	[STEP_OPEN] = "opening the texture",
	[STEP_IMPORT] = "importing the texture",
	[STEP_DRAW] = "drawing",
	[STEP_READ] = "reading",
	[STEP_CHECK] = "checking the picture",
	[STEP_CLOSE] = "closing the texture",
};

static const char *role_of(const struct worker *worker)
{
	return worker->setup.writes ? "writer" : "reader";
}

bool advice_took_long(const struct answer *answer)
{
	return answer->fate == FATE_HUNG || answer->result == DXS_WAIT_TIMEOUT ||
	       answer->result == DXS_ERROR_WAIT_TIMEOUT ||
	       answer->result == DXS_ERROR_WAS_STILL_DRAWING;
}

static const char *remedy_for_absence(const struct worker *worker)
{
	if (!apis[worker->api]->start)
		return "install the API's development files, and configure and build libdxshare "
		       "again";
	if (worker->api == API_VULKAN)
		return "install libdxshare-vulkan, the Vulkan loader and the GPU's Vulkan driver";
	if (*worker->setup.gpu->path)
		return "install libdxshare-egl, and the GPU's EGL and GBM drivers";
	return "load the GPU's kernel driver; in a container or a sandbox, pass /dev/dri in";
}

/* NULL if the circumstances do not explain the refusal. */
static const char *remedy_for_refusal(struct circumstances circumstances)
{
	if (circumstances.memfd)
		return "a GPU needs a dma-buf: unset DXSHARE_BACKEND, and see 'dxshare info' for "
		       "why no other back end was chosen";
	if (circumstances.software)
		return "one end is a software renderer: install the GPU's own driver for it, or "
		       "use a path that works";
	if (circumstances.two_gpus && circumstances.tiled)
		return "share linear textures between these two GPUs";
	if (circumstances.two_gpus)
		return "run both programs on one GPU (DRI_PRIME chooses it), or let the other GPU "
		       "create the texture";
	return NULL;
}

static const char *remedy_for_failure(enum step step, const struct answer *answer,
				      struct circumstances circumstances)
{
	if (answer->fate == FATE_UNBORN || answer->result == DXS_E_OUTOFMEMORY)
		return "free some memory, or raise the limits on processes and open files (ulimit)";
	if (answer->fate == FATE_CRASHED)
		return "update the GPU's driver; if it still crashes, " REPORT;
	if (advice_took_long(answer))
		return "on a slow or busy machine, give a longer --timeout; otherwise look in "
		       "dmesg for a GPU hang, and " REPORT;
	if (answer->result == DXS_ERROR_DEVICE_REMOVED)
		return "look in dmesg for a GPU reset or a refused submission, and " REPORT;
	if (step == STEP_OPEN_DEVICE && answer->result == DXS_E_ACCESSDENIED)
		return "add this user to the group that owns the node, usually 'render', and log "
		       "in again";
	if (step == STEP_OPEN_DEVICE || step == STEP_OPEN)
		return "check DXSHARE_BACKEND, DXSHARE_RUNTIME_DIR and the output of 'dxshare "
		       "info'";
	if (circumstances.two_gpus)
		return "run both programs on one GPU (DRI_PRIME chooses it), and " REPORT;
	if (circumstances.tiled)
		return "use linear textures if those work, update the GPU's driver, and " REPORT;
	return "use a path that works, update the GPU's driver, and " REPORT;
}

void advice_on_failure(struct verdict *verdict, const struct worker *worker, enum step step,
		       const struct answer *answer, struct circumstances circumstances)
{
	const bool refused = answer->result == DXS_ERROR_UNSUPPORTED;

	if (step <= STEP_START_API)
		snprintf(verdict->cause, sizeof(verdict->cause), "%s: %s", activities[step],
			 answer->cause);
	else
		snprintf(verdict->cause, sizeof(verdict->cause), "the %s, %s: %s", role_of(worker),
			 activities[step], answer->cause);

	if (step == STEP_START_API && answer->result == DXS_E_NOTIMPL) {
		snprintf(verdict->cause, sizeof(verdict->cause), "%s", answer->cause);
		verdict->status = STATUS_SKIPPED;
		verdict->remedy = remedy_for_absence(worker);
	} else if (step == STEP_START_API && refused) {
		verdict->status = STATUS_UNSUPPORTED;
		verdict->remedy =
			"use another API on this GPU, or a newer driver that can import dma-bufs";
	} else if (refused && step != STEP_OPEN_DEVICE && remedy_for_refusal(circumstances)) {
		verdict->status = STATUS_UNSUPPORTED;
		verdict->remedy = remedy_for_refusal(circumstances);
	} else {
		verdict->status = STATUS_FAILED;
		verdict->remedy = remedy_for_failure(step, answer, circumstances);
	}
}

void advice_on_no_linear(struct verdict *verdict, const struct worker *worker)
{
	verdict->status = STATUS_UNSUPPORTED;
	snprintf(verdict->cause, sizeof(verdict->cause),
		 "the %s's driver cannot %s linear textures", role_of(worker),
		 worker->setup.writes ? "draw to" : "read");
	verdict->remedy = "use a swap chain, which negotiates the layout, or create the texture "
			  "with modifiers that both ends list";
}

void advice_on_giving_up(struct verdict *verdict)
{
	verdict->status = STATUS_FAILED;
	snprintf(verdict->cause, sizeof(verdict->cause),
		 "not tried, since one of the two ends has timed out repeatedly on other paths");
	verdict->remedy = "mend those paths first, or give a longer --timeout";
}
