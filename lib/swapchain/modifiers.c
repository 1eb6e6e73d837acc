/* SPDX-License-Identifier: MIT */
#include "lib/swapchain/modifiers.h"
#include "drm/node.h"

#include <drm_fourcc.h>
#include <dxshare/format.h>
#include <string.h>

/* Of a list that is too long, the last place goes to linear, which everyone can fall back on. */
static uint32_t shorten(const struct dxs_frame_desc *desc, uint64_t *modifiers)
{
	uint32_t count = 0;

	for (uint32_t i = 0; i < desc->modifier_count; i++) {
		if (count < MAX_OFFERED_MODIFIERS)
			modifiers[count++] = desc->modifiers[i];
		else if (desc->modifiers[i] == DRM_FORMAT_MOD_LINEAR)
			modifiers[count - 1] = DRM_FORMAT_MOD_LINEAR;
	}
	return count;
}

bool offer_update(struct offer *offer, struct frames *frames, const struct dxs_frame_desc *desc,
		  uint64_t drm_device)
{
	struct modifier_offer *shared = &frames->table->offer;
	uint64_t modifiers[MAX_OFFERED_MODIFIERS];
	const uint32_t count = shorten(desc, modifiers);
	const uint32_t fourcc = count ? dxs_format_to_fourcc(desc->format) : 0;

	if (fourcc == offer->fourcc && count == offer->count &&
	    !memcmp(modifiers, offer->modifiers, count * sizeof(*modifiers)))
		return false;

	offer->fourcc = fourcc;
	offer->count = count;
	for (uint32_t i = 0; i < count; i++) {
		offer->modifiers[i] = modifiers[i];
		atomic_store(&shared->modifiers[i], modifiers[i]);
	}
	atomic_store(&shared->fourcc, fourcc);
	atomic_store(&shared->count, count);
	atomic_store(&shared->drm_device, drm_device);
	atomic_store(&shared->serial, ++offer->serial);
	return true;
}

uint32_t offer_whole_set(const struct offer *offer)
{
	return (UINT64_C(1) << offer->count) - 1;
}

uint32_t offer_set_of(const struct offer *offer, uint64_t modifier)
{
	uint32_t set = 0;

	for (uint32_t i = 0; i < offer->count; i++)
		set |= (uint32_t)(offer->modifiers[i] == modifier) << i;
	return set;
}

uint32_t offer_common_set(const struct offer *offer, const struct frames *frames)
{
	const uint32_t linear = offer_set_of(offer, DRM_FORMAT_MOD_LINEAR);
	uint32_t common = offer_whole_set(offer);

	for (size_t i = 0; offer->count > 1 && i < DXS_SWAPCHAIN_MAX_READERS; i++) {
		const struct reader_entry *entry = &frames->table->readers[i];

		if (!atomic_load(&entry->member))
			continue;
		const uint64_t answer = atomic_load(&entry->accepted);
		const uint32_t accepted = answer >> 32 == offer->serial ? (uint32_t)answer : linear;

		/* Without linear to fall back on, a reader that nothing suits has no say. */
		if (common & accepted)
			common &= accepted;
		else if (linear)
			return linear;
	}
	return common;
}

static bool accepts(const struct importer *importer, const struct modifier_offer *offer,
		    uint32_t fourcc, uint64_t modifier)
{
	const uint64_t producer = atomic_load(&offer->drm_device);

	if (!importer->can_import || (producer && importer->drm_device &&
				      !drm_devices_match(producer, importer->drm_device)))
		return modifier == DRM_FORMAT_MOD_LINEAR;
	return importer->can_import(importer->data, fourcc, modifier);
}

uint64_t importer_answer(const struct importer *importer, const struct modifier_offer *offer)
{
	/* The serial first: an answer to a half-written offer then bears the old one. */
	uint64_t answer = (uint64_t)atomic_load(&offer->serial) << 32;
	const uint32_t fourcc = atomic_load(&offer->fourcc), count = atomic_load(&offer->count);

	for (uint32_t i = 0; i < count && i < MAX_OFFERED_MODIFIERS; i++) {
		if (accepts(importer, offer, fourcc, atomic_load(&offer->modifiers[i])))
			answer |= UINT64_C(1) << i;
	}
	return answer;
}

bool importer_awaits_other(const struct importer *importer, const struct modifier_offer *offer,
			   uint32_t fourcc, uint64_t modifier)
{
	return importer->can_import && modifier != DRM_FORMAT_MOD_LINEAR &&
	       !accepts(importer, offer, fourcc, modifier) &&
	       (uint32_t)importer_answer(importer, offer);
}
