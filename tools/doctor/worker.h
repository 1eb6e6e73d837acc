/* SPDX-License-Identifier: MIT */
/*
 * A worker is a child process that is one end of a path: the writer or the reader, with one API on
 * one GPU. Only workers call the library or a driver, so a crash or a hang costs no more than one.
 */
#ifndef TOOLS_DOCTOR_WORKER_H
#define TOOLS_DOCTOR_WORKER_H

#include "tools/doctor/api.h"

#include <sys/types.h>

#define CAUSE_SIZE 640
#define NAME_SIZE 64

enum step {
	STEP_OPEN_DEVICE,
	STEP_START_API,
	STEP_CREATE,
	STEP_OPEN,
	STEP_IMPORT,
	STEP_DRAW,
	STEP_READ,
	STEP_CHECK,
	STEP_CLOSE,
};

/* The name of a texture and that of its fence. The writer chooses them. */
struct names {
	char texture[NAME_SIZE], fence[NAME_SIZE];
};

struct order {
	enum step step;
	/* For STEP_CREATE and STEP_OPEN. */
	bool shared_fence; /* in place of the keyed mutex */
	uint32_t modifier_count;
	uint64_t modifiers[API_MAX_MODIFIERS];
	struct names names;
	/* For STEP_DRAW, STEP_READ and STEP_CHECK. */
	uint32_t frame, seed;
};

enum fate {
	FATE_ANSWERED,
	FATE_CRASHED,
	FATE_HUNG,
	FATE_UNBORN
};

struct answer {
	enum fate fate;
	dxs_result result;
	char cause[CAUSE_SIZE];
	struct abilities abilities; /* from STEP_START_API */
	/* From STEP_CREATE. */
	struct names names;
	struct dxs_resource_info storage;
};

struct worker {
	enum api_id api;
	struct api_setup setup;
	bool verbose;  /* what the drivers print goes to stderr */
	pid_t process; /* 0 while there is none */
	int socket, spawn_error;
};

/* Starts the process if there is none. A failure shows in the answer. */
void worker_send(struct worker *worker, const struct order *order);

/* True if the step succeeded. A process that has crashed or does not answer is stopped. */
bool worker_await(struct worker *worker, struct answer *answer);

void worker_stop(struct worker *worker);

/* What the child does. It returns when the socket is closed. */
void worker_serve(const struct worker *worker, int socket);

#endif
