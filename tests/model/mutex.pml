/*
 * SPDX-License-Identifier: MIT
 *
 * The keyed mutex for Spin: one statement for each atomic operation or system call, under the
 * names that lib/mutex.c, page.c, page-wait.c and page-watch.c use. Acquires time out and
 * members die between any two steps. It checks that
 *  - there are never two holders, and a holder has the key that it asked for;
 *  - the mutex is abandoned only if its holder died, and then grants nothing;
 *  - when nothing can move, nobody is asleep who could go on.
 *
 * Left out: fences, spinning (which only reads), and the 16 s bound on rechecks.
 *
 * tests/model/check sets MEMBERS (2 or 3), ROUNDS, KILLS, TIMED (a bit for each member that has a
 * timeout) and POLLER (the member that waits from an event loop, or 0).
 * Each FAULT_ macro removes one safeguard, and must make the check fail.
 */
#define ABANDONED 255

/* Member 1 trades turns with 2 and 3, who compete for one key. Ids start at 1. */
#define WANTS(id) (id == 1 -> 0 : 1)
#define GIVES(id) (id == 1 -> 1 : 0)
#define CLASS(key) (1 << (key))
#define ALL_CLASSES 3
#define BIT(id) (1 << (id))

/* The shared page. owner and turn are one word. */
byte owner, turn, value, sleepers, pollers;
byte bell_unmoved; /* in place of the bell's count: a bit for each who has read the current one */

/* The kernel, with a bit for each member. */
byte dead, unlocked, asleep, watching, close_event;
bit told;    /* POLLER's listener has made its request ready */
bit waiting; /* and POLLER is waiting for that */

/* What the checks go by. */
byte holder, released_key;

#define MAY_GO_ON(id) (owner == ABANDONED || (!owner && value == WANTS(id)))

inline wake(classes)
{
	bell_unmoved = 0;
	d_step {
		asleep = asleep & ~(((classes) & CLASS(0) -> BIT(1) : 0) |
				    ((classes) & CLASS(1) -> BIT(2) | BIT(3) : 0))
	}
}

inline page_ring(classes)
{
	if
	:: sleepers & (classes) ->
		if
		:: d_step { sleepers & (classes) -> sleepers = sleepers & ~(classes) }; wake(classes)
		:: else
		fi
	:: else
	fi;
	if
	:: d_step { pollers & (classes) -> pollers = pollers & ~(classes) }; told = 1
	:: else
	fi
}

#ifdef FAULT_NO_TURN
#define STATE_IS_AS_SEEN (owner == seen_owner)
#else
#define STATE_IS_AS_SEEN (owner == seen_owner && turn == seen_turn)
#endif

inline load_state()
{
	d_step { seen_owner = owner; seen_turn = turn }
}

inline page_bury_dead()
{
	load_state();
	if
	:: seen_owner && seen_owner != ABANDONED && (unlocked & BIT(seen_owner)) ->
		if
		:: d_step { STATE_IS_AS_SEEN -> assert(dead & BIT(holder)); owner = ABANDONED };
			page_ring(ALL_CLASSES)
		:: else
		fi
	:: else
	fi;
	d_step { seen_owner = 0; seen_turn = 0 }
}

mtype = { PENDING, OK, WAIT_ABANDONED, WAIT_TIMEOUT };

inline attempt()
{
	load_state();
	if
	:: seen_owner == ABANDONED -> result = WAIT_ABANDONED
	:: !seen_owner && value == WANTS(id) ->
		if
		:: d_step {
			STATE_IS_AS_SEEN ->
			assert(!holder && released_key == WANTS(id));
			owner = id; holder = id; result = OK
		}
		:: else
		fi
	:: else
	fi;
	d_step { seen_owner = 0; seen_turn = 0 }
}

/* page_watch_deaths(), and then its look for those who went unheard. */
inline watch()
{
	if
	:: !(watching & BIT(id)) ->
		d_step { watching = watching | BIT(id); close_event = close_event | (dead -> BIT(id) : 0) }
	:: else
	fi
}

inline page_wait()
{
	watch();
	bell_unmoved = bell_unmoved | BIT(id);
#ifndef FAULT_NO_SLEEPER_BIT
	sleepers = sleepers | CLASS(WANTS(id));
#endif
	if
#ifndef FAULT_NO_SECOND_LOOK
	:: MAY_GO_ON(id)
	:: else ->
#else
	:: true ->
#endif
		d_step { asleep = asleep | (bell_unmoved & BIT(id)) };
		if
		:: !(asleep & BIT(id))
		:: d_step { TIMED & BIT(id) -> asleep = asleep & ~BIT(id); last = true }
		fi
	fi;
	bell_unmoved = bell_unmoved & ~BIT(id)
}

/* step_acquire() in lib/requests.c, after its first attempt. */
inline wait_in_event_loop()
{
	watch();
	pollers = pollers | CLASS(WANTS(id));
	attempt();
	if
	:: d_step { result == PENDING -> waiting = 1 };
		if
		:: d_step { told -> told = 0; waiting = 0 }
		:: d_step { TIMED & BIT(id) -> waiting = 0; last = true }
		fi
	:: else
	fi
}

inline acquire()
{
	result = PENDING;
	do
	:: result == PENDING ->
		attempt();
		if
		:: result == PENDING && last ->
			page_bury_dead();
			attempt();
			result = (result == PENDING -> WAIT_TIMEOUT : result)
		:: result == PENDING && !last && id == POLLER -> wait_in_event_loop()
		:: result == PENDING && !last && id != POLLER -> page_wait()
		:: else
		fi
	:: else -> break
	od;
	atomic { assert((result == OK) == (holder == id)); last = false }
}

inline release()
{
	value = GIVES(id);
	d_step { assert(owner == id); owner = 0; turn++; holder = 0; released_key = GIVES(id) };
	page_ring(CLASS(GIVES(id)))
}

proctype member(byte id)
{
	byte seen_owner, seen_turn, round;
	bool last;
	mtype result;

	{
		do
		:: d_step { round < ROUNDS -> round++ };
			acquire();
			if
			:: result == OK -> release()
			:: else
			fi
		:: else -> break
		od
	} unless { d_step { dead & BIT(id) -> seen_owner = 0; seen_turn = 0; round = 0;
			    last = false; result = 0 } }
}

/* on_event() and recheck(), which ends once the lock of whoever has gone is lifted. */
proctype helper(byte id)
{
	byte seen_owner, seen_turn;

	{
		do
		:: d_step { close_event & BIT(id) -> close_event = close_event & ~BIT(id) };
			page_bury_dead();
#ifndef FAULT_NO_WAKE_ON_DEATH
			wake(ALL_CLASSES);
			told = (id == POLLER -> 1 : told);
#endif
#ifndef FAULT_NO_RECHECK
			unlocked == dead;
			page_bury_dead()
#endif
		od
	} unless { d_step { dead & BIT(id) -> seen_owner = 0; seen_turn = 0 } }
}

/* The kernel raises the inotify event first, and lifts the lock afterwards. */
inline kill(id)
{
	d_step {
		!(dead & BIT(id)) ->
		dead = dead | BIT(id);
		asleep = asleep & ~BIT(id);
		waiting = (id == POLLER -> 0 : waiting);
		watching = watching & ~BIT(id);
		close_event = watching
	};
	unlocked = dead
}

proctype killer()
{
	byte kills;

	do
	:: kills < KILLS ->
		kills++;
		if
		:: kill(1)
		:: kill(2)
#if MEMBERS > 2
		:: kill(3)
#endif
		fi
	:: break
	od
}

#define IS_STUCK(id)                                                                               \
	(((asleep & BIT(id)) || (id == POLLER && waiting)) &&                                      \
	 (MAY_GO_ON(id) || (dead & BIT(holder))))

init
{
	atomic {
		run member(1); run helper(1);
		run member(2); run helper(2);
#if MEMBERS > 2
		run member(3); run helper(3);
#endif
		run killer()
	};
	timeout -> assert(!IS_STUCK(1) && !IS_STUCK(2) && !IS_STUCK(3))
}
