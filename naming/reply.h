/* SPDX-License-Identifier: MIT */
/*
 * Answering openers, under the process lock. Descriptors that an opener has not read count against
 * our user's limit on descriptors in flight, which all of that user's programs share, and they
 * cannot be taken back. So unread answers are counted, and past a limit openers are told to retry.
 */
#pragma once

#include "naming/message.h"

#define MAX_UNREAD_PER_PROCESS 16
#define MAX_UNREAD_PER_USER 64
#define MAX_UNREAD 96

void reply_refuse(int connection, enum message_type type);

/* May take the connection. */
void reply_grant(int *connection, const struct ucred *peer, const struct message *message,
		 const int *fds);
