/*
 * SPDX-License-Identifier: MIT
 *
 * The keyed mutex for Spin: one statement for each atomic operation or system call, under the
 * names that sync/ and lib/waiting/ use. Acquires time out and members die between any two steps.
 * It checks that
 *  - there are never two holders, and a holder has the key that it asked for;
 *  - the mutex is abandoned only if its holder died, and then grants nothing;
 *  - one who was in line at a release is not overtaken by a later waiter, unless by release 1.0;
 *  - when nothing can move, nobody is asleep who could go on.
 *
 * Left out: fences, spinning (which only reads), polling without inotify, the 16 s bound on
 * rechecks, and the choice of a place in the line, where each member has its own.
 *
 * Each FAULT_ macro removes one safeguard, and must make the check fail. tests/model/check sets:
 */
#ifndef MEMBERS
#define MEMBERS 2 /* or 3; their ids start at 1 */
#endif
#ifndef ROUNDS
#define ROUNDS 1 /* of member 1; the others acquire once */
#endif
#ifndef KILLS
#define KILLS 0
#endif
#ifndef TIMED
#define TIMED 0 /* a bit for each member that has a timeout */
#endif
#ifndef POLLER
#define POLLER 0 /* the member that waits from an event loop */
#endif
#ifndef OLD
#define OLD 0 /* the member that is of release 1.0, and ignores the line */
#endif
#ifndef STALLS
#define STALLS 0 /* 1 if a living waiter may be so slow that it loses its place */
#endif

#ifdef ONE_KEY
#define WANTS(id) 0
#define GIVES(id) 0
#else
/* Member 1 trades turns with 2 and 3, who compete for one key. */
#define WANTS(id) (id == 1 -> 0 : 1)
#define GIVES(id) (id == 1 -> 1 : 0)
#endif

#define ABANDONED 255
#define CLASS(key) (1 << (key))
#define ALL_CLASSES 3
#define BIT(id) (1 << (id))

/* The shared page. owner and turn are one word. */
byte owner, turn, value, sleepers, pollers;
byte count_unmoved; /* in place of the wake count: a bit for each who has read the current one */
byte in_line, last_ticket, ticket[4];

/* The kernel, and each member's own state, with a bit for each member. */
byte dead, unlocked, asleep, watching, close_event, check_due;
bit told;    /* POLLER's inotify instance has a wake-up to read */
bit waiting; /* and POLLER is waiting for that */

/* What the checks go by. owed has those who were in line at the last release. */
byte holder, released_key, owed;

#define IS_OFFERED(id) (!owner && value == WANTS(id))
#define IS_AHEAD(other, id, among)                                                                 \
	(other != id && ((among) & BIT(other)) && WANTS(other) == WANTS(id) &&                     \
	 (!ticket[id] || ticket[other] < ticket[id]))
#define AHEAD(id, among)                                                                           \
	((IS_AHEAD(1, id, among) -> BIT(1) : 0) | (IS_AHEAD(2, id, among) -> BIT(2) : 0) |         \
	 (IS_AHEAD(3, id, among) -> BIT(3) : 0))
#define IS_FIRST(other, id) (IS_AHEAD(other, id, in_line) && !AHEAD(other, in_line))
#define FIND_FIRST(id) (IS_FIRST(1, id) -> 1 : (IS_FIRST(2, id) -> 2 : (IS_FIRST(3, id) -> 3 : 0)))
#define IN_CLASSES(id, classes) ((classes) & CLASS(WANTS(id)) -> BIT(id) : 0)

inline wake(classes)
{
	count_unmoved = 0;
	asleep = asleep &
		 ~(IN_CLASSES(1, classes) | IN_CLASSES(2, classes) | IN_CLASSES(3, classes))
}

inline page_wake(classes)
{
	if
	:: sleepers & (classes) ->
		if
		:: d_step { sleepers & (classes) -> sleepers = sleepers & ~(classes) }; wake(classes)
		:: else
		fi
	:: else
	fi;
#if POLLER
	if
	:: d_step { pollers & (classes) -> pollers = pollers & ~(classes) }; told = 1
	:: else
	fi
#endif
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

inline mutex_notice_death()
{
#if KILLS
	load_state();
	if
	:: seen_owner && seen_owner != ABANDONED && (unlocked & BIT(seen_owner)) ->
		if
		:: d_step { STATE_IS_AS_SEEN -> assert(dead & BIT(holder)); owner = ABANDONED };
			page_wake(ALL_CLASSES)
		:: else
		fi
	:: else
	fi;
#endif
	d_step { seen_owner = 0; seen_turn = 0 }
}

inline vacate(who)
{
	d_step { in_line = in_line & ~BIT(who); owed = owed & ~BIT(who) }
}

inline line_join()
{
	if
	:: id != OLD ->
		d_step {
			if
			:: !ticket[id] -> last_ticket++; ticket[id] = last_ticket
			:: else
			fi
		};
		in_line = in_line | BIT(id)
	:: else
	fi
}

inline line_leave()
{
	if
	:: ticket[id] ->
		d_step { vacate(id); ticket[id] = 0 };
#ifndef FAULT_NO_WAKE_ON_LEAVING
		if
		:: IS_OFFERED(id) -> page_wake(CLASS(WANTS(id)))
		:: else
		fi
#endif
	:: else
	fi
}

/* Leaves yielded_to at 0 if we may go on. late is the waiter whose grace has run out. */
inline line_yield()
{
	do
	:: yielded_to = (id == OLD -> 0 : FIND_FIRST(id));
		if
		:: yielded_to && (yielded_to == late || (unlocked & BIT(yielded_to))) ->
			d_step { vacate(yielded_to); late = 0 };
			page_wake(CLASS(WANTS(id)))
		:: else -> break
		fi
	od
}

mtype = { PENDING, OK, WAIT_ABANDONED, WAIT_TIMEOUT };

inline attempt()
{
	d_step { load_state(); yielded_to = 0 };
	if
	:: seen_owner == ABANDONED -> result = WAIT_ABANDONED
	:: !seen_owner && value == WANTS(id) ->
#ifndef FAULT_NO_YIELD
		line_yield();
#endif
		if
		:: d_step {
			!yielded_to && STATE_IS_AS_SEEN ->
			assert(!holder && released_key == WANTS(id));
			assert(id == OLD || !AHEAD(id, owed));
			owner = id; holder = id; owed = 0; result = OK
		}
		:: else
		fi
	:: else
	fi;
	d_step { seen_owner = 0; seen_turn = 0; late = 0 }
}

/* refresh() and check_for_deaths(). The checks go on until one comes after the lock has gone. */
inline watch()
{
#if KILLS
	d_step {
		check_due = check_due | (watching & BIT(id) -> 0 : BIT(id));
		watching = watching | BIT(id)
	};
	if
	:: check_due & BIT(id) ->
#ifdef FAULT_NO_RECHECK
		check_due = check_due & ~BIT(id);
#else
		d_step {
			recheck = unlocked != dead;
			check_due = (recheck -> check_due : check_due & ~BIT(id))
		};
#endif
		mutex_notice_death()
	:: else
	fi
#else
	skip
#endif
}

#define IS_WORTH_ATTEMPTING(id)                                                                    \
	(owner == ABANDONED || (IS_OFFERED(id) && (!yielded_to || FIND_FIRST(id) != yielded_to)))

/* The timers that end a wait: its timeout, a recheck, and the grace of the first in line. */
#define TIMERS(stop_waiting)                                                                       \
	d_step { TIMED & BIT(id) -> stop_waiting; last = true }                                    \
	:: d_step { recheck && unlocked == dead -> stop_waiting }                                  \
	:: d_step { yielded_to && (STALLS || (dead & BIT(yielded_to))) ->                          \
		    stop_waiting; late = yielded_to }

inline page_sleep()
{
	count_unmoved = count_unmoved | BIT(id);
	watch();
#ifndef FAULT_NO_SLEEPER_BIT
	sleepers = sleepers | CLASS(WANTS(id));
#endif
	if
#ifndef FAULT_NO_SECOND_LOOK
	:: IS_WORTH_ATTEMPTING(id)
	:: else ->
#else
	:: true ->
#endif
		d_step { asleep = asleep | (count_unmoved & BIT(id)) };
		if
		:: !(asleep & BIT(id))
		:: TIMERS(asleep = asleep & ~BIT(id))
		fi
	fi;
	d_step { count_unmoved = count_unmoved & ~BIT(id); recheck = false }
}

/* step_acquire() after its first attempt, and then the queue's own reading of inotify. */
inline wait_in_event_loop()
{
	watch();
	pollers = pollers | CLASS(WANTS(id));
	attempt();
	if
	:: result == PENDING ->
		line_join();
		waiting = 1;
		if
		:: d_step {
			told || (close_event & BIT(id)) ->
			check_due = check_due | (close_event & BIT(id));
			close_event = close_event & ~BIT(id);
			told = 0; waiting = 0
		}
		:: TIMERS(waiting = 0)
		fi
	:: else
	fi;
	recheck = false
}

inline acquire()
{
	result = PENDING;
	do
	:: result == PENDING ->
		attempt();
		if
		:: result == PENDING && last ->
			mutex_notice_death();
			attempt();
			result = (result == PENDING -> WAIT_TIMEOUT : result)
		:: result == PENDING && !last ->
			line_join();
			if
#if POLLER
			:: id == POLLER -> wait_in_event_loop()
#endif
			:: id != POLLER -> page_sleep()
			fi
		:: else
		fi
	:: else -> break
	od;
	line_leave();
	atomic { assert((result == OK) == (holder == id)); last = false; yielded_to = 0 }
}

inline mutex_give()
{
	value = GIVES(id);
	d_step {
		assert(owner == id);
		owner = 0; turn++; holder = 0; released_key = GIVES(id); owed = in_line
	};
	page_wake(CLASS(GIVES(id)))
}

proctype member(byte id)
{
	byte seen_owner, seen_turn, round, yielded_to, late;
	bool last, recheck;
	mtype result;

	{
		do
		:: d_step { round < (id == 1 -> ROUNDS : 1) -> round++ };
			acquire();
			if
			:: result == OK -> mutex_give()
			:: else
			fi
		:: else -> break
		od
	} unless { d_step { dead & BIT(id) -> seen_owner = 0; seen_turn = 0; round = 0; late = 0;
			    yielded_to = 0; last = false; recheck = false; result = 0 } }
}

/* on_event(), on the sync thread. A queue does without it. */
proctype sync_thread(byte id)
{
	{
		do
		:: d_step {
			id != POLLER && (close_event & BIT(id)) ->
			close_event = close_event & ~BIT(id);
			check_due = check_due | BIT(id)
		};
#ifndef FAULT_NO_WAKE_ON_DEATH
			wake(ALL_CLASSES)
#endif
		od
	} unless { dead & BIT(id) }
}

/* The kernel raises the inotify event first, and releases the lock afterwards. */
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
	 (owner == ABANDONED || IS_OFFERED(id) || (dead & BIT(holder))))

init
{
	atomic {
		run member(1); run member(2);
#if MEMBERS > 2
		run member(3);
#endif
#if KILLS
		run sync_thread(1); run sync_thread(2);
#if MEMBERS > 2
		run sync_thread(3);
#endif
		run killer()
#endif
	};
	timeout -> assert(!IS_STUCK(1) && !IS_STUCK(2) && !IS_STUCK(3))
}
