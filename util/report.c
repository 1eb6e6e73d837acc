/* SPDX-License-Identifier: MIT */
#include "util/report.h"
#include "util/process.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static _Thread_local char sentence[REPORT_SIZE];
static _Thread_local unsigned muted;

static pthread_mutex_t log_mutex = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local unsigned log_depth;
static dxs_log_handler log_handler;
static void *log_data;

const char *dxs_last_error(void)
{
	return sentence;
}

/* Recursive, since a handler may make a call that fails. */
static void log_lock(void)
{
	if (log_depth++ == 0)
		pthread_mutex_lock(&log_mutex);
}

static void log_unlock(void)
{
	if (--log_depth == 0)
		pthread_mutex_unlock(&log_mutex);
}

FORK_HOOK(reset_log_lock)
{
	if (!log_depth)
		pthread_mutex_init(&log_mutex, NULL);
}

void dxs_set_log_handler(dxs_log_handler handler, void *data)
{
	/* The process lock keeps fork() from copying one of the two without the other. */
	process_lock();
	log_lock();
	log_handler = handler;
	log_data = data;
	log_unlock();
	process_unlock();
}

dxs_result report_again(enum dxs_fault fault, dxs_result result)
{
	if (muted)
		return result;

	/* Any call may come here, and a handler that writes reaches a cancellation point. */
	NOT_CANCELLABLE;
	/* Under the lock, so that a handler is never running once it has been replaced. */
	log_lock();
	if (log_handler)
		log_handler(log_data, fault, result, sentence);
	log_unlock();
	return result;
}

dxs_result dxs_report(enum dxs_fault fault, dxs_result result, const char *format, ...)
{
	char text[REPORT_SIZE]; /* an argument may be the previous sentence */
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);

	/* Names come from peers, and sentences end up on terminals. */
	for (unsigned char *c = (unsigned char *)text; *c; c++) {
		if (c[0] == 0xc2 && c[1] >= 0x80 && c[1] < 0xa0)
			c[0] = c[1] = '?';
		else if (*c < ' ' || *c == 0x7f)
			*c = '?';
	}
	report_unlogged(text);
	return report_again(fault, result);
}

static dxs_result result_from_errno(int error)
{
	switch (error) {
	case ENOMEM:
	case EMFILE:
	case ENFILE:
	case ENOSPC:
	case EDQUOT:
	case ENOBUFS:
	case ENOLCK:
	case ETOOMANYREFS:
		return DXS_E_OUTOFMEMORY;
	case EACCES:
	case EPERM:
	case EROFS:
		return DXS_E_ACCESSDENIED;
	case EBADF:
	case ENOTSOCK:
		return DXS_E_INVALIDARG;
	case ENOSYS:
	case ENOTTY:
	case EOPNOTSUPP:
		return DXS_ERROR_UNSUPPORTED;
	default:
		return DXS_E_FAIL;
	}
}

dxs_result report_errno(const char *format, ...)
{
	const int error = errno;
	const dxs_result result = result_from_errno(error);
	char call[REPORT_SIZE];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(call, sizeof(call), format, arguments);
	va_end(arguments);

	errno = error;
	dxs_report(result == DXS_E_INVALIDARG ? DXS_FAULT_CALLER : DXS_FAULT_SYSTEM, result,
		   "%s: %s (errno %d)", call, strerror(error), error);
	errno = error;
	return result;
}

void report_unlogged(const char *text)
{
	const size_t length = strnlen(text, sizeof(sentence) - 1);

	memmove(sentence, text, length);
	sentence[length] = '\0';
}

void report_mute(void)
{
	muted++;
}

void report_unmute(void)
{
	muted--;
}
