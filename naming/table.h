/* SPDX-License-Identifier: MIT */
/* Where the name table's folders are, and which files stand for a key. */
#pragma once

#include <dxshare/name.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <sys/types.h>
#include <sys/un.h>

#define KEY_SIZE 1024

/* Sticky folders keep a dead user's entry from being replaced, so a key has several slots there. */
#define SHARED_SLOTS 16

struct table {
	char *base;
	_Atomic uint64_t
		user_folder; /* the user in the high half, its folder's number in the low */
	atomic_uint swept;   /* a bit for each area that has been cleared of dead entries */
};

enum table_area {
	AREA_USER,    /* a folder that only the user can enter */
	AREA_GLOBAL,  /* the administrator's folder if there is one, else as AREA_PRIVATE */
	AREA_PRIVATE, /* the base folder */
};

/* Entries whose file belongs to someone outside it do not count. */
struct table_boundary {
	uint32_t flags; /* DXS_BOUNDARY_* */
	uid_t user;
	gid_t group;
};

struct table_key {
	enum table_area area;
	struct table_boundary boundary;
	char text[KEY_SIZE];
};

struct table_file {
	char name[32];
};

/* base may be NULL, for the default. */
dxs_result table_init(struct table *table, const char *base);
dxs_result table_copy(struct table *copy, const struct table *table);
void table_finish(struct table *table);

/* ABSENT if the folder is missing and create is false. */
dxs_result table_open_area(struct table *table, enum table_area area, bool create, int *dir);

static inline unsigned table_slots(enum table_area area)
{
	return area == AREA_USER ? 1 : SHARED_SLOTS;
}

uint64_t table_hash(const char *key);
struct table_file table_entry_file(uint64_t hash, unsigned slot);
struct table_file table_socket_file(const struct table_file *entry);
/* Through /proc, as the folder's own path may not fit. */
struct sockaddr_un table_socket_address(int dir, const struct table_file *entry);
/* False unless name is one that table_entry_file() makes. */
bool table_parse_file(const char *name, struct table_file *file, uint64_t *hash);

/* A number that this user has not been given lately. */
dxs_result table_next_serial(struct table *table, uint32_t *serial);
