/* SPDX-License-Identifier: MIT */
#include "naming/reply.h"
#include "util/clock.h"
#include "util/discard.h"
#include "util/helper.h"
#include "util/report.h"

#include <linux/sockios.h>
#include <sys/ioctl.h>

#define FIRST_LOOK_MS 10
#define SLOWEST_LOOK_MS 10000

static struct unread {
	int connection;
	struct ucred peer;
} unread[MAX_UNREAD];
static unsigned unread_count;
static uint32_t look_ms;

static void look_again(struct helper_timer *timer);
static struct helper_timer look = { .expired = look_again };

/* A hang-up would prove nothing: a peer can shut its socket down and keep what is queued. */
static void drop_those_read(void)
{
	for (unsigned i = unread_count; i--;) {
		int queued = 0;

		if (ioctl(unread[i].connection, SIOCOUTQ, &queued) == 0 && queued > 0)
			continue;
		fd_close_connection(&unread[i].connection);
		unread[i] = unread[--unread_count];
	}
}

static void look_again(struct helper_timer *timer)
{
	drop_those_read();
	look_ms = earlier(look_ms * 2, SLOWEST_LOOK_MS);
	if (unread_count)
		helper_set_timer(timer, deadline_in(look_ms));
}

static void drop_all(void)
{
	while (unread_count)
		fd_close_connection(&unread[--unread_count].connection);
}

/* The process id only shares out the allowance; peers that have none here share one portion. */
static bool has_room(const struct ucred *peer)
{
	unsigned of_user = 0, of_process = 0;

	for (unsigned i = 0; i < unread_count; i++) {
		of_user += unread[i].peer.uid == peer->uid;
		of_process += unread[i].peer.uid == peer->uid && unread[i].peer.pid == peer->pid;
	}
	return unread_count < MAX_UNREAD && of_user < MAX_UNREAD_PER_USER &&
	       of_process < MAX_UNREAD_PER_PROCESS;
}

static bool send_quietly(int connection, const struct message *message, const int *fds)
{
	/* An opener that gave up is no news. */
	report_mute();
	const dxs_result result = message_send(connection, message, fds);
	report_unmute();
	if (result == DXS_E_OUTOFMEMORY)
		report_again(DXS_FAULT_SYSTEM, result);
	return result == DXS_OK;
}

void reply_refuse(int connection, enum message_type type)
{
	struct message message;

	message_init(&message, type);
	send_quietly(connection, &message, NULL);
}

void reply_grant(int *connection, const struct ucred *peer, const struct message *message,
		 const int *fds)
{
	static struct helper_cleanup cleanup = { .ended = drop_all };

	drop_those_read();
	if (!has_room(peer) || !send_quietly(*connection, message, fds)) {
		reply_refuse(*connection, MESSAGE_BUSY);
		return;
	}
	unread[unread_count++] = (struct unread){ fd_take(connection), *peer };
	helper_add_cleanup(&cleanup);
	look_ms = FIRST_LOOK_MS;
	helper_set_timer(&look, deadline_in(look_ms));
}
