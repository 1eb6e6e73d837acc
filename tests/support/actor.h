/* SPDX-License-Identifier: MIT */
/*
 * Processes that make library calls on request, so that a test across processes reads as one list
 * of steps. Each actor has at most one device, resource, handle, fence and namespace.
 */
#pragma once

#include "tests/support/support.h"

/* A is the test's own process. */
enum actor_id {
	A,
	B,
	C,
	D,
	ACTOR_COUNT,
};

enum action {
	END,
	BECOME,	     /* user value, also in group; before the first use of a device */
	MAKE_DEVICE, /* with flags value; otherwise a default one is made when needed */
	DESTROY_DEVICE,
	CREATE,	     /* desc, or else test_desc(), with the misc flags value added */
	CREATE_D3D9, /* d3d9, with the handle as pSharedHandle */
	DESTROY,
	FILL,	/* with seed value */
	EXPECT, /* likewise */
	FLUSH,
	MAP, /* and unmap, with access */
	SHARE,
	GET_LEGACY,
	TAKE_HANDLE, /* from A: an NT handle over a socket, a legacy one as a 32-bit number */
	GIVE_HANDLE, /* to A, likewise */
	DUPLICATE,   /* with options value; the duplicate becomes the actor's handle */
	CLOSE,	     /* the actor remembers the stale value */
	OPEN,
	OPEN_LEGACY,
	OPEN_NAME,
	ACQUIRE, /* key value */
	RELEASE,
	CREATE_FENCE, /* shared, starting at value */
	DESTROY_FENCE,
	SHARE_FENCE,
	OPEN_FENCE,
	OPEN_FENCE_NAME,
	SIGNAL,
	WAIT,
	FENCE_READS,
	CREATE_NAMESPACE, /* with alias name */
	OPEN_NAMESPACE,
	CLOSE_NAMESPACE,
	CALL,	/* function, in the actor's process */
	FINISH, /* gives the result of the step that blocked */
	DIE,	/* by SIGKILL */
};

/* Apart from name, what a step points to must have existed when the actors started. */
struct step {
	enum actor_id who;
	enum action action;
	uint64_t value;
	const char *name;
	uint32_t access; /* 0 means all that the call accepts */
	uint32_t timeout_ms;
	gid_t group;
	enum dxs_interface as;
	const struct dxs_security_attributes *attributes;
	const struct dxs_boundary *boundary;
	const struct dxs_resource_desc *desc; /* needs no struct_size, nor does d3d9 */
	const struct dxs_d3d9_desc *d3d9;
	const struct dxs_open_options *options;
	dxs_result (*function)(const struct step *step);
	int blocks; /* go on once the actor is asleep in the call */

	dxs_result gives;
	const char *words; /* of the actor's dxs_last_error() */
	const char *file;
	int line;
};

struct actor {
	struct dxs_device *device;
	struct dxs_resource *resource;
	dxs_handle handle;
	struct dxs_fence *fence;
	struct dxs_namespace *ns;
};

/* What this process holds. */
extern struct actor self;

/* self.device, made if there is none. */
struct dxs_device *actor_device(void);

/* Optional, before main(): actors up to last then make their devices on a ready GBM device. */
void actors_start_gbm_once(enum actor_id last);

/* Starts B up to last. Call it before making any object, so that they inherit none. */
void actors_start(enum actor_id last);
struct peer actor_peer(enum actor_id who);

/* Fails the test unless the step gives what it says. */
void actor_perform(const struct step *step);

/* After the action come value, if it is not 0, and then designated members. */
#define STEP(actor, ...)                                                                           \
	{                                                                                          \
		.file = __FILE__, .line = __LINE__, .who = actor, __VA_ARGS__                      \
	}
#define act(...) actor_perform(&(const struct step)STEP(__VA_ARGS__))
