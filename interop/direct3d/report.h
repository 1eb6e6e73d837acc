/* SPDX-License-Identifier: MIT */
/* Failing with a sentence. */
#pragma once

#include <dxshare/result.h>
#include <string.h>

/* These yield the result themselves, so that compilers and analysers can see that it is not OK. */
#define refuse(result, ...) (dxs_report(DXS_FAULT_CALLER, result, __VA_ARGS__), (result))
#define no_memory()                                                                                \
	(dxs_report(DXS_FAULT_SYSTEM, DXS_E_OUTOFMEMORY, "out of memory"), DXS_E_OUTOFMEMORY)

#define TRY(call)                                                                                  \
	do {                                                                                       \
		const dxs_result tried = (call);                                                   \
		if (tried != DXS_OK)                                                               \
			return tried;                                                              \
	} while (0)

/* Returns from the calling function if an argument is NULL. */
#define NEED(pointer, result, what)                                                                \
	do {                                                                                       \
		if (!(pointer))                                                                    \
			return refuse(result, what " is NULL");                                    \
	} while (0)

/* For a system call that can fail only by running out of something. */
static inline dxs_result system_failure(const char *call, int error)
{
	dxs_report(DXS_FAULT_SYSTEM, DXS_E_OUTOFMEMORY, "%s: %s (errno %d)", call, strerror(error),
		   error);
	return DXS_E_OUTOFMEMORY;
}
