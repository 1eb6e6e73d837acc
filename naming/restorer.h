/* SPDX-License-Identifier: MIT */
/*
 * Puts a name back into the table when its files are removed, as systemd-logind's RemoveIPC does
 * at a user's last logout. All here needs the process lock and a running helper thread.
 */
#pragma once

#include "naming/claim.h"
#include "naming/listener.h"

struct restorer;

/*
 * entry and listener are borrowed, and come to stand for the new files. request gives the key and
 * the socket's mode; its deadlines and name are not used.
 */
dxs_result restorer_create(const struct table *table, const struct claim_request *request,
			   int entry, struct listener *listener, struct restorer **out);
/* Accepts NULL. */
void restorer_destroy(struct restorer *restorer);
