/* SPDX-License-Identifier: MIT */
#include "interop/common/importer.h"
#include "interop/common/gpu-node.h"
#include "interop/common/sized.h"

#include <drm_fourcc.h>
#include <dxshare/format.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sysmacros.h>
#include <xf86drm.h>

struct phrase {
	char text[96];
};

/* " PREPOSITION /dev/dri/NODE", or nothing for an unknown device. */
static struct phrase name_device(const char *preposition, uint64_t id)
{
	struct phrase phrase = { "" };
	char path[GPU_NODE_PATH_SIZE];

	if (gpu_node_path(id, path))
		snprintf(phrase.text, sizeof(phrase.text), " %s %s", preposition, path);
	else if (id)
		snprintf(phrase.text, sizeof(phrase.text), " %s device %u:%u", preposition,
			 major(id), minor(id));
	return phrase;
}

dxs_result importer_refuse(const struct importer *importer, const struct dxs_planes *planes,
			   const char *why, ...)
{
	const uint32_t fourcc = planes->fourcc;
	const char code[] = { fourcc, fourcc >> 8, fourcc >> 16, fourcc >> 24, '\0' };
	char *modifier = drmGetFormatModifierName(planes->modifier);
	char reason[160];
	va_list arguments;

	va_start(arguments, why);
	vsnprintf(reason, sizeof(reason), why, arguments);
	va_end(arguments);
	dxs_report(DXS_FAULT_SYSTEM, DXS_ERROR_UNSUPPORTED,
		   "%s%s cannot import %s (%s) with modifier %s (0x%" PRIx64 ")%s: %s",
		   importer->name, name_device("on", importer->device).text,
		   dxs_format_name(importer->format), code, modifier ? modifier : "unknown",
		   planes->modifier, name_device("from", planes->drm_device).text, reason);
	free(modifier);
	return DXS_ERROR_UNSUPPORTED;
}

bool importer_takes(const struct importer *importer, uint64_t modifier)
{
	for (uint32_t i = 0; i < importer->count; i++) {
		if (importer->modifiers[i] == modifier)
			return true;
	}
	/* Both specifications have linear buffers go with no modifier to a driver that knows none.
	 */
	return importer->implicit && (modifier == DRM_FORMAT_MOD_INVALID ||
				      (modifier == DRM_FORMAT_MOD_LINEAR && !importer->count));
}

dxs_result importer_choose_modifier(const struct importer *importer, const struct picture *picture,
				    uint64_t *modifier)
{
	const struct dxs_planes *planes = &picture->planes;

	if (!importer->count && !importer->implicit)
		return importer_refuse(importer, planes, "it does not support that format");

	*modifier = planes->modifier;
	if (*modifier == DRM_FORMAT_MOD_INVALID) {
		/* On another GPU the import might well succeed, and show tiles as rows. */
		if (importer->implicit && !are_different_gpus(importer->device, planes->drm_device))
			return DXS_OK;
		if (!picture->is_linear)
			return importer_refuse(
				importer, planes, "%s",
				importer->implicit ? "only the GPU that made it knows its layout"
						   : "it needs an explicit modifier");
		*modifier = DRM_FORMAT_MOD_LINEAR;
	}
	if (!importer_takes(importer, *modifier))
		return importer_refuse(importer, planes, "it does not support that modifier");
	if (!importer->count)
		*modifier = DRM_FORMAT_MOD_INVALID;
	return DXS_OK;
}

dxs_result importer_open_reader(const struct dxs_reader_options *defaults,
				struct dxs_device *device, const char *name,
				const struct dxs_reader_options *options,
				struct dxs_reader **reader)
{
	struct dxs_reader_options ours;
	const dxs_result result =
		sized_read_optional(&ours, options, sizeof(ours), "dxs_reader_options");

	if (result != DXS_OK)
		return result;
	if (!ours.drm_device)
		ours.drm_device = defaults->drm_device;
	if (!ours.can_import) {
		ours.can_import = defaults->can_import;
		ours.data = defaults->data;
	}
	return dxs_reader_open(device, name, &ours, reader);
}

dxs_result importer_list_modifiers(const struct importer *importer, uint64_t *modifiers,
				   uint32_t room, uint32_t *count)
{
	if (!modifiers || !count)
		return dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG, "modifiers or count is NULL");
	*count = importer->count < room ? importer->count : room;
	if (!importer->count && !importer->implicit)
		return dxs_report(DXS_FAULT_SYSTEM, DXS_ERROR_UNSUPPORTED,
				  "%s%s does not support format %s (%u) for that use",
				  importer->name, name_device("on", importer->device).text,
				  dxs_format_name(importer->format), importer->format);
	if (*count)
		memcpy(modifiers, importer->modifiers, *count * sizeof(*modifiers));
	return DXS_OK;
}

dxs_result export_picture(struct dxs_resource *resource, uint32_t access, struct picture *picture)
{
	struct dxs_resource_desc desc = { .struct_size = sizeof(desc) };
	struct dxs_resource_info info = { .struct_size = sizeof(info) };
	dxs_result result = dxs_resource_get_desc(resource, &desc);

	if (result == DXS_OK)
		result = dxs_resource_get_info(resource, &info);
	*picture = (struct picture){ .planes.struct_size = sizeof(picture->planes),
				     .format = desc.format,
				     .is_dmabuf = info.is_dmabuf,
				     .is_linear = info.is_linear };
	if (result != DXS_OK)
		return result;
	if (desc.dimension != DXS_DIMENSION_TEXTURE2D)
		return dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG,
				  "the resource is not a 2D texture");
	if (!dxs_format_to_fourcc(desc.format))
		return dxs_report(DXS_FAULT_CALLER, DXS_ERROR_UNSUPPORTED,
				  "format %s has no DRM fourcc to be imported by",
				  dxs_format_name(desc.format));
	return dxs_resource_export(resource, access, &picture->planes);
}
