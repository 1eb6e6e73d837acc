/* SPDX-License-Identifier: MIT */
/*
 * Reading the table. An entry is a file that holds a record, with a listening socket beside it.
 * A write lock on the file, shared by all who hold the name, says whether it counts; the kernel
 * lifts that lock with the last of them.
 */
#pragma once

#include "naming/message.h"
#include "naming/table.h"

#define RECORD_MAGIC 0x45535844U /* "DXSE" */

/* The length of the lock, from byte 0. Going live only shortens it, which nobody can obstruct. */
#define LOCK_CLAIMED 2
#define LOCK_LIVE 1

struct record {
	struct format_header header;
	uint32_t tag;	   /* the publisher's, for listings */
	uint64_t instance; /* tells one publication of a key from the next */
	char key[KEY_SIZE];
};
ASSERT_OFFSET(struct record, tag, 12);
ASSERT_OFFSET(struct record, instance, 16);
ASSERT_OFFSET(struct record, key, 24);
ASSERT_SIZE(struct record, 1048);

/* In rising order of standing in a creator's way. */
enum entry_state {
	ENTRY_ABSENT, /* or not an entry */
	ENTRY_DEAD,
	ENTRY_CLAIMED, /* being made or being removed */
	ENTRY_LIVE,
};

struct table_entry {
	struct table_file file;
	enum entry_state state;
	uid_t owner;
	uint64_t changed;     /* when it went live */
	bool readable;	      /* live, with a record that this version understands */
	struct record record; /* if live; the header alone unless readable */
};

/* The check on arrival of size bytes, read into record from the file of that hash. */
bool record_is_readable(const struct record *record, size_t size, uint64_t hash);

/* Fails only for want of resources. boundary may be NULL. */
dxs_result entry_read(int dir, const struct table_file *file, uint64_t hash,
		      const struct table_boundary *boundary, struct table_entry *entry);

/* The key's entry that stands highest, other than in slot skip. Reaps the dead ones. */
dxs_result entry_find(int dir, const struct table_key *key, int skip, struct table_entry *entry);

/* Removes the entry if nobody holds it and permissions allow. */
void entry_reap(int dir, const struct table_file *file);
/* Closes a descriptor of an entry, and reaps the entry if that was the last, or is known to be. */
void entry_release(int *fd, bool last);

/* Calls visit for each file that is named as an entry is, for as long as it returns DXS_OK. */
dxs_result entry_for_each_file(int dir,
			       dxs_result (*visit)(void *data, const struct table_file *file,
						   uint64_t hash),
			       void *data);

/* The same for each readable entry. Reaps the dead ones on the way. */
dxs_result entry_for_each(int dir, dxs_result (*visit)(void *data, const struct table_entry *entry),
			  void *data);
