/* SPDX-License-Identifier: MIT */
/* A failure is a result and a sentence, made in one step: return fail(...). */
#pragma once

#include <dxshare/result.h>

#define REPORT_SIZE 1280

/* Results that are neither success nor failure. They come with no sentence, and stay inside. */
#define PENDING ((dxs_result)0x103)	       /* the operation needs another step */
#define ABSENT ((dxs_result)0x104)	       /* what was looked for is not there */
#define NOT_OURS ((dxs_result)0x105)	       /* it belongs to another user */
#define HUNG_UP ((dxs_result)0x106)	       /* the peer has closed the socket */
#define CANNOT_CARRY_FENCE ((dxs_result)0x107) /* a memfd, or a dma-buf before Linux 6.0 */
#define SEEN_ENOUGH ((dxs_result)0x108)	       /* a visitor ends the walk */

/* These yield the result themselves, so that compilers and analysers can see that it is not OK. */
#define fail_as(fault, result, ...) (dxs_report(fault, result, __VA_ARGS__), (result))
#define fail(result, ...) fail_as(DXS_FAULT_CALLER, result, __VA_ARGS__)
/* For a result that is a variable. */
#define fail_with(result, ...) fail(failure(result), __VA_ARGS__)
#define fail_peer(result, ...) fail_as(DXS_FAULT_PEER, result, __VA_ARGS__)
#define fail_system(result, ...) fail_as(DXS_FAULT_SYSTEM, result, __VA_ARGS__)
#define fail_memory() fail_system(DXS_E_OUTOFMEMORY, "out of memory")

/* Appends errno's text, and takes the result from errno. The format names the system call. */
#define fail_errno(...) failure(report_errno(__VA_ARGS__))

dxs_result report_errno(const char *format, ...) __attribute__((format(printf, 1, 2)));

static inline dxs_result failure(dxs_result result)
{
	return result < 0 ? result : DXS_E_FAIL;
}

/* Sets the sentence for a routine outcome, such as a timeout, that does not belong in a log. */
void report_unlogged(const char *text);

/* Between these, failures are not logged: the caller has something else to try. They nest. */
void report_mute(void);
void report_unmute(void);
/* Logs the latest sentence after all. */
dxs_result report_again(enum dxs_fault fault, dxs_result result);
