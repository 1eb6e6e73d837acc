/* SPDX-License-Identifier: MIT */
#include "tools/doctor/trial.h"
#include "tools/doctor/advice.h"

#include <drm_fourcc.h>
#include <stdio.h>

/* More than one, since a stale cache or a lost fence shows only when a picture replaces another. */
#define FRAMES 3
/* After so many hangs in one kind of trial, a worker is spared the rest of that kind. */
#define MAX_HANGS 2

struct run {
	struct party *writer, *reader;
	enum trial trial;
	struct order order;
	struct answer answer;
	struct verdict *verdict;
};

static struct circumstances circumstances_of(const struct run *run)
{
	return (struct circumstances){
		.two_gpus = run->writer->worker.setup.gpu != run->reader->worker.setup.gpu,
		.software = run->writer->abilities.software || run->reader->abilities.software,
		.tiled = run->verdict->storage.struct_size ? !run->verdict->storage.is_linear
							   : run->trial == TRIAL_TILED,
		.memfd = run->verdict->storage.backend == DXS_BACKEND_MEMFD,
	};
}

static void order(struct run *run, struct party *party, enum step step)
{
	run->order.step = step;
	worker_send(&party->worker, &run->order);
}

/* The first failure of a run is its verdict. */
static bool await(struct run *run, struct party *party, enum step step)
{
	if (worker_await(&party->worker, &run->answer))
		return true;
	party->hangs[run->trial] += advice_took_long(&run->answer);
	if (run->verdict->status == STATUS_OK)
		advice_on_failure(run->verdict, &party->worker, step, &run->answer,
				  circumstances_of(run));
	return false;
}

static bool perform(struct run *run, struct party *party, enum step step)
{
	order(run, party, step);
	return await(run, party, step);
}

/* Starts whichever of the two has no process. */
static bool start(struct run *run)
{
	struct party *parties[2];
	size_t count = 0;

	if (!run->writer->worker.process)
		parties[count++] = run->writer;
	if (!run->reader->worker.process)
		parties[count++] = run->reader;
	for (enum step step = STEP_OPEN_DEVICE; step <= STEP_START_API; step++) {
		for (size_t i = 0; i < count; i++)
			order(run, parties[i], step);
		for (size_t i = 0; i < count; i++) {
			if (!await(run, parties[i], step)) {
				worker_stop(&run->writer->worker);
				worker_stop(&run->reader->worker);
				return false;
			}
			parties[i]->abilities = run->answer.abilities;
		}
	}
	return true;
}

void endpoint_start(struct endpoint *endpoint, const struct gpu *gpu, enum api_id api,
		    struct settings settings)
{
	struct run run = { .writer = &endpoint->writer,
			   .reader = &endpoint->reader,
			   .verdict = &endpoint->verdict };

	*endpoint = (struct endpoint){
		.writer.worker = { api,
				   { gpu, true, settings.timeout_ms },
				   .verbose = settings.verbose },
		.reader.worker = { api,
				   { gpu, false, settings.timeout_ms },
				   .verbose = settings.verbose },
	};
	start(&run);
}

void endpoint_stop(struct endpoint *endpoint)
{
	worker_stop(&endpoint->writer.worker);
	worker_stop(&endpoint->reader.worker);
}

static bool takes(const struct party *party, uint64_t modifier)
{
	for (uint32_t i = 0; i < party->abilities.modifier_count; i++) {
		if (party->abilities.modifiers[i] == modifier)
			return true;
	}
	return party->abilities.any_layout;
}

static bool knows_modifiers(const struct party *party)
{
	return !takes(party, DRM_FORMAT_MOD_INVALID);
}

static bool choose_linear(struct run *run)
{
	const struct party *const parties[] = { run->writer, run->reader };

	for (size_t i = 0; i < 2; i++) {
		if (knows_modifiers(parties[i]) && !takes(parties[i], DRM_FORMAT_MOD_LINEAR)) {
			advice_on_no_linear(run->verdict, &parties[i]->worker);
			return false;
		}
		/* A driver that knows no modifiers gets the default, which is linear for it. */
		if (knows_modifiers(parties[i])) {
			run->order.modifiers[0] = DRM_FORMAT_MOD_LINEAR;
			run->order.modifier_count = 1;
		}
	}
	return true;
}

static bool skip(struct run *run, const char *cause)
{
	run->verdict->status = STATUS_SKIPPED;
	snprintf(run->verdict->cause, sizeof(run->verdict->cause), "%s", cause);
	return false;
}

static bool choose_tiled(struct run *run)
{
	const bool two_gpus = circumstances_of(run).two_gpus;
	/* The CPU lists no layouts. The texture is on the writer's GPU, so that must list them. */
	const struct abilities *list = run->writer->abilities.any_layout && !two_gpus
					       ? &run->reader->abilities
					       : &run->writer->abilities;

	for (uint32_t i = 0; i < list->modifier_count; i++) {
		const uint64_t modifier = list->modifiers[i];

		/* An implicit layout means something to its own GPU only. */
		if (modifier != DRM_FORMAT_MOD_LINEAR && takes(run->reader, modifier) &&
		    !(modifier == DRM_FORMAT_MOD_INVALID && two_gpus))
			run->order.modifiers[run->order.modifier_count++] = modifier;
	}
	return run->order.modifier_count ||
	       skip(run, "the two ends have no tiled layout in common");
}

static bool pass_frame(struct run *run, uint32_t frame)
{
	static uint32_t seed;

	run->order.frame = frame;
	run->order.seed = ++seed;
	/* The reader waits already, so that it would overtake a GPU whose fence had been lost. */
	order(run, run->reader, STEP_READ);
	if (!perform(run, run->writer, STEP_DRAW)) {
		worker_stop(&run->reader->worker);
		return false;
	}
	return await(run, run->reader, STEP_READ) && perform(run, run->reader, STEP_CHECK);
}

static void pass_frames(struct run *run, bool tiled)
{
	if (!perform(run, run->writer, STEP_CREATE))
		return;
	run->order.names = run->answer.names;
	run->verdict->storage = run->answer.storage;
	if (tiled && run->answer.storage.is_linear) {
		skip(run, "the driver's own layout is linear");
		return;
	}

	bool going = perform(run, run->writer, STEP_IMPORT) &&
		     perform(run, run->reader, STEP_OPEN) && perform(run, run->reader, STEP_IMPORT);
	for (uint32_t frame = 0; going && frame < FRAMES; frame++)
		going = pass_frame(run, frame);
}

/* After a failure while drawing or reading, the next trial gets a driver that has seen none. */
static void clean_up(struct run *run, struct party *party, bool tainted)
{
	if (tainted)
		worker_stop(&party->worker);
	else if (party->worker.process)
		perform(run, party, STEP_CLOSE);
}

static void try_one(struct path *path, enum trial trial)
{
	struct run run = {
		.writer = &path->from->writer,
		.reader = &path->to->reader,
		.trial = trial,
		.order.shared_fence = trial == TRIAL_FENCE,
		.verdict = &path->verdicts[trial],
	};
	const bool tiled =
		trial == TRIAL_TILED ||
		(trial == TRIAL_FENCE && path->verdicts[TRIAL_TILED].status == STATUS_OK);

	if (trial == TRIAL_FENCE && !tiled && path->verdicts[TRIAL_LINEAR].status != STATUS_OK) {
		skip(&run, "no layout works on this path");
		return;
	}
	if (!(tiled ? choose_tiled(&run) : choose_linear(&run)))
		return;
	if (run.writer->hangs[trial] >= MAX_HANGS || run.reader->hangs[trial] >= MAX_HANGS) {
		advice_on_giving_up(run.verdict);
		return;
	}
	if (!start(&run))
		return;
	pass_frames(&run, tiled);

	const bool tainted = run.verdict->status == STATUS_FAILED &&
			     (run.order.step == STEP_DRAW || run.order.step == STEP_READ);
	clean_up(&run, run.reader, tainted);
	clean_up(&run, run.writer, tainted);
}

void path_try(struct path *path)
{
	for (enum trial trial = 0; trial < TRIAL_COUNT; trial++)
		try_one(path, trial);
}
