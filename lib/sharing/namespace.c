/* SPDX-License-Identifier: MIT */
/*
 * A private namespace is a name whose payload is a random number, and the keys of its objects start
 * with that number. Only table entries of users inside the boundary count, for it or for them.
 */
#include "lib/arguments.h"
#include "lib/sharing/alias.h"
#include "lib/sharing/name.h"
#include "lib/sharing/open.h"
#include "lib/sharing/security.h"
#include "naming/publication.h"
#include "util/clock.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct dxs_namespace {
	struct alias alias;
	struct publication *publication; /* the creator's */
};

static dxs_result check_label(const char *label, const char *what)
{
	if (!label || !*label || strlen(label) > MAX_LABEL || strchr(label, '\\'))
		return fail(DXS_E_INVALIDARG, "%s must have 1 to %u bytes, and no backslash", what,
			    MAX_LABEL);
	return name_check_text(label, what, DXS_E_INVALIDARG);
}

static dxs_result make_key(const struct dxs_boundary *boundary, const char *alias,
			   struct table_key *key)
{
	struct dxs_boundary ours;

	REQUIRE(boundary);
	TRY(SIZED_READ(dxs_boundary, &ours, boundary));
	if (ours.flags & ~(DXS_BOUNDARY_USER | DXS_BOUNDARY_GROUP))
		return fail(DXS_E_INVALIDARG, "the boundary flags %#x are unknown", ours.flags);
	TRY(check_label(ours.name, "a boundary's name"));
	TRY(check_label(alias, "an alias"));
	if (!strcmp(alias, "Local") || !strcmp(alias, "Global") || !strcmp(alias, "Session"))
		return fail(DXS_E_INVALIDARG, "the alias %s is reserved", alias);

	*key = (struct table_key){
		.area = AREA_PRIVATE,
		.boundary = { ours.flags, ours.flags & DXS_BOUNDARY_USER ? ours.user : 0,
			      ours.flags & DXS_BOUNDARY_GROUP ? ours.group : 0 },
	};
	snprintf(key->text, sizeof(key->text), "Namespace\\%u\\%u\\%u\\%s\\%s", ours.flags,
		 key->boundary.user, key->boundary.group, ours.name, alias);
	return DXS_OK;
}

/* Consumes the publication. */
static dxs_result enter(const struct table_key *key, const char *alias, uint64_t id,
			struct publication *publication, struct dxs_namespace **out)
{
	struct dxs_namespace *ns = malloc(sizeof(*ns));

	if (!ns) {
		publication_unref(publication);
		return fail_memory();
	}
	*ns = (struct dxs_namespace){ { .boundary = key->boundary, .namespace_id = id },
				      publication };
	snprintf(ns->alias.text, sizeof(ns->alias.text), "%s", alias);

	const dxs_result result = alias_add(&ns->alias);
	if (result == DXS_OK) {
		*out = ns;
	} else {
		publication_unref(publication);
		free(ns);
	}
	return result;
}

dxs_result dxs_namespace_create(struct dxs_device *device,
				const struct dxs_security_attributes *attributes,
				const struct dxs_boundary *boundary, const char *alias,
				struct dxs_namespace **ns)
{
	CANCELLATION_POINT;
	struct share share = { .fd_count = 0 };
	struct publication *publication;
	struct access_list access;
	struct table_key key;
	uint64_t id;
	bool inherit;

	REQUIRE(ns);
	*ns = NULL;
	REQUIRE(device);
	TRY(make_key(boundary, alias, &key));
	TRY(security_read(attributes, DXS_ACCESS_READ_WRITE, DXS_E_INVALIDARG, &access, &inherit));
	if (inherit)
		return fail(DXS_E_INVALIDARG,
			    "a namespace cannot be inherited: open it in the child");
	TRY(random_bytes(&id, sizeof(id)));
	/* After a type of 0, which no object has. */
	memcpy(share.payload + sizeof(id), &id, sizeof(id));

	const struct claim_request request = {
		.key = &key,
		.name = alias,
		.deadline = deadline_in(device->timeout_ms),
	};
	const struct publication_terms terms = { &share, &access, .openers_hold = false };
	TRY(publication_create(&device->table, request, &terms, &publication));
	return enter(&key, alias, id, publication, ns);
}

static dxs_result complete(struct opening *opening, dxs_result outcome, struct share *share)
{
	const char *alias = opening->lookup.name;
	uint64_t id;

	if (outcome == ABSENT)
		return fail(DXS_E_INVALIDARG,
			    "the namespace \"%s\" was not found with that boundary", alias);
	TRY(outcome);
	memcpy(&id, share->payload + sizeof(id), sizeof(id));
	share_finish(share);
	return enter(&opening->lookup.key, alias, id, NULL, opening->ns);
}

dxs_result opening_init_namespace(struct opening *opening, struct dxs_device *device,
				  const struct dxs_boundary *boundary, const char *alias)
{
	struct lookup *lookup = &opening->lookup;

	REQUIRE(device);
	opening->device = device;
	opening->complete = complete;
	lookup_init(lookup, &device->table, device->timeout_ms);
	TRY(make_key(boundary, alias, &lookup->key));
	snprintf(lookup->name, sizeof(lookup->name), "%s", alias);
	return DXS_OK;
}

dxs_result dxs_namespace_open(struct dxs_device *device, const struct dxs_boundary *boundary,
			      const char *alias, struct dxs_namespace **ns)
{
	CANCELLATION_POINT;
	struct opening opening = { .ns = ns };

	REQUIRE(ns);
	*ns = NULL;
	TRY(opening_init_namespace(&opening, device, boundary, alias));
	return opening_run(&opening, CALLER_IS_CANCELLABLE);
}

void dxs_namespace_close(struct dxs_namespace *ns)
{
	NOT_CANCELLABLE;
	if (!ns)
		return;
	alias_remove(&ns->alias);
	publication_unref(ns->publication);
	free(ns);
}
