/* SPDX-License-Identifier: MIT */
/* Circular, doubly linked lists whose links lie inside their items. */
#pragma once

#include "util/base.h"

/* Both a list's head and an item's link. */
struct list {
	struct list *previous, *next;
};

#define LIST_OF_NONE(head)                                                                         \
	{                                                                                          \
		&(head), &(head)                                                                   \
	}

static inline void list_init(struct list *head)
{
	head->previous = head->next = head;
}

static inline bool list_is_empty(const struct list *head)
{
	return head->next == head;
}

static inline void list_append(struct list *head, struct list *link)
{
	*link = (struct list){ head->previous, head };
	head->previous->next = link;
	head->previous = link;
}

static inline void list_remove(struct list *link)
{
	link->previous->next = link->next;
	link->next->previous = link->previous;
}

static inline void *list_item(const struct list *head, const struct list *link, size_t offset)
{
	return link == head ? NULL : (char *)link - offset;
}

/* NULL if the list is empty. */
#define list_first(type, head, member)                                                             \
	((type *)list_item(head, (head)->next, offsetof(type, member)))

/* Declares item. The body may remove or free that item, but no other. */
// NOLINTBEGIN(bugprone-macro-parentheses): it declares variables
#define list_for_each(type, item, head, member)                                                    \
	for (type *item = list_first(type, head, member), *item##_next;                            \
	     item &&                                                                               \
	     (item##_next = list_item(head, item->member.next, offsetof(type, member)), true);     \
	     item = item##_next)
// NOLINTEND(bugprone-macro-parentheses)
