/* SPDX-License-Identifier: MIT */
/*
 * The pin protocol of sync/frames.c, with readers that die at any step and others that take their
 * entries. Each statement on shared state is one of the code's atomic operations.
 *
 * It shows that the producer never draws to a slot that a living reader holds, and that it never
 * runs out of slots, whatever the readers do. The producer has no statement that can block.
 *
 * READERS processes compete for ENTRIES entries, each holds up to HOLD frames, and up to KILLS die.
 * A FAULT_ macro leaves out one precaution, to show that the model needs it.
 */
#define SLOTS (ENTRIES * (HOLD + 1) + 2)
#define NONE 255
#define BIT(slot) (1 << (slot))

/* The page. */
byte newest = 0;
byte member[ENTRIES];
byte pins[ENTRIES];

/* The kernel's file locks, and what the check needs. */
bool dead[READERS + 1];
byte held[READERS + 1];
byte drawing = NONE;
byte kills;

active proctype producer()
{
	byte pinned, e, id;

	do
	:: /* frames_drop_dead_readers() */
		atomic { select (e : 0 .. ENTRIES - 1); id = member[e] }
		atomic {
			if
#ifdef FAULT_PLAIN_STORE
			:: id && dead[id] -> member[e] = 0
#else
			:: id && dead[id] && member[e] == id -> member[e] = 0
#endif
			:: else
			fi;
			e = 0; id = 0
		}
	:: /* frames_collect_pins() */
		do
		:: e < ENTRIES && member[e] -> d_step { pinned = pinned | pins[e]; e++ }
		:: d_step { e < ENTRIES && !member[e] -> e++ }
		:: atomic {
			e == ENTRIES;
#ifdef FAULT_PINS_IGNORED
			pinned = 0;
#endif
			drawing = 0;
			do
			:: drawing < SLOTS && (drawing == newest || (pinned & BIT(drawing))) -> drawing++
			:: else -> break
			od;
			assert(drawing < SLOTS);
			for (id : 1 .. READERS) {
				assert(!(held[id] & BIT(drawing)))
			}
			pinned = 0; e = 0; id = 0;
			break
		}
		od;
		/* frames_present() */
		atomic { newest = drawing; drawing = NONE }
	od
}

#define COUNT(set) (((set) & 1) + ((set) >> 1 & 1) + ((set) >> 2 & 1) + ((set) >> 3 & 1) + \
		    ((set) >> 4 & 1) + ((set) >> 5 & 1) + ((set) >> 6 & 1) + ((set) >> 7 & 1))

active [READERS] proctype reader()
{
	byte e, slot;

	{
		/* frames_take_entry(), whose compare-and-swap succeeds if this holds */
		atomic {
			e = (_pid - 1) % ENTRIES;
			!member[e] || dead[member[e]];
			member[e] = _pid
		}
		pins[e] = 0;
		do
		:: /* frames_pin_newest(). With HOLD frames, the pin is for one that it waits for. */
			slot = newest;
			pins[e] = held[_pid] | BIT(slot);
			d_step {
				if
#ifdef FAULT_NO_SECOND_LOOK
				:: COUNT(held[_pid]) < HOLD ->
#else
				:: COUNT(held[_pid]) < HOLD && newest == slot ->
#endif
					assert(drawing != slot);
					held[_pid] = held[_pid] | BIT(slot)
				:: else
				fi;
				slot = 0
			}
		:: /* frames_unpin(), of some of what it holds */
			atomic {
				held[_pid];
				if
				:: held[_pid] = held[_pid] & (held[_pid] - 1)
				:: held[_pid] = held[_pid] & -held[_pid]
				fi
			}
			pins[e] = held[_pid]
		od
	} unless {
		atomic { dead[_pid] -> e = 0; slot = 0; held[_pid] = 0 }
	}
}

active proctype killer()
{
	byte victim;

end:	do
	:: atomic {
		kills < KILLS;
		select (victim : 1 .. READERS);
		dead[victim] = true;
		held[victim] = 0;
		victim = 0;
		kills++
	}
	od
}
