/* SPDX-License-Identifier: MIT */
/* What the test tells a peer to do. A peer has at most one resource, fence and handle. */
#pragma once

#include <stdint.h>

enum verb {
	USES_LIBRARY_IN, /* the folder in text */
	CREATE,		 /* with the misc flags in value */
	CREATE_IN_FORMAT,
	PUBLISH, /* under the name in text, which may be empty */
	OPEN_NAME,
	OPEN_NAME_QUEUED,
	GET_LEGACY, /* answers with the handle */
	OPEN_LEGACY,
	SEND, /* the handle, to the other peer */
	RECEIVE,
	OPEN_HANDLE,
	CLOSE,
	COUNT_NAMES, /* answers with the number listed */
	WATCH,
	AWAIT_NAME_EVENT, /* of the type in value, for the name in text */
	WRITE_TEXEL,
	READ_TEXEL, /* answers with it */
	ACQUIRE,
	ACQUIRE_QUEUED,
	RELEASE,
	COUNT, /* adds 1 to the texel under key 0, value times */
	CREATE_FENCE,
	PUBLISH_FENCE,
	OPEN_FENCE_NAME,
	OPEN_FENCE_HANDLE,
	SIGNAL,
	SIGNAL_AFTER_WORK,
	WAIT, /* answers with the fence's value */
	WAIT_QUEUED,
};

/* A peer's descriptors. */
enum {
	ORDERS_FD = 100,
	OTHER_PEER_FD,
	WORK_FD, /* a sync_file, if the test has one */
};

struct order {
	uint32_t verb;
	uint64_t value;
	char text[1024];
};

struct answer {
	int32_t result;
	uint64_t value;
	char error[256];
};
