/* SPDX-License-Identifier: MIT */
/*
 * Agreeing on a layout. The producer offers the modifiers that it can draw to, and each reader
 * marks those that it can import. A set of modifiers is a mask with a bit for each that is offered.
 */
#pragma once

#include "sync/frames.h"

/* The producer's own copy of its offer, since readers can write to the page. */
struct offer {
	uint32_t serial;
	uint32_t fourcc;
	uint32_t count;
	uint64_t modifiers[MAX_OFFERED_MODIFIERS];
};

/* What a reader can import. */
struct importer {
	uint64_t drm_device;
	dxs_import_check can_import;
	void *data;
};

/* Makes a new offer if the description needs one, and says whether it did. */
bool offer_update(struct offer *offer, struct frames *frames, const struct dxs_frame_desc *desc,
		  uint64_t drm_device);

uint32_t offer_whole_set(const struct offer *offer);
/* 0 if it is not offered. */
uint32_t offer_set_of(const struct offer *offer, uint64_t modifier);

/* The set to choose from: what all readers accept, or else linear. Empty only if the offer is. */
uint32_t offer_common_set(const struct offer *offer, const struct frames *frames);

/* A reader's answer to the offer in the page, for reader_entry.accepted. */
uint64_t importer_answer(const struct importer *importer, const struct modifier_offer *offer);

/* True if the reader cannot import such a dma-buf, and its answer can bring another layout. */
bool importer_awaits_other(const struct importer *importer, const struct modifier_offer *offer,
			   uint32_t fourcc, uint64_t modifier);
