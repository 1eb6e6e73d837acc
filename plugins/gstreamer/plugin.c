/* SPDX-License-Identifier: MIT */
#include "plugins/gstreamer/plugin.h"

GST_DEBUG_CATEGORY(dxshare_debug);

static int resource_error(bool is_source, dxs_result result)
{
	switch (result) {
	case DXS_WAIT_TIMEOUT:
	case DXS_ERROR_NOT_FOUND:
		return GST_RESOURCE_ERROR_NOT_FOUND;
	case DXS_E_ACCESSDENIED:
		return GST_RESOURCE_ERROR_NOT_AUTHORIZED;
	case DXS_ERROR_NAME_ALREADY_EXISTS:
	case DXS_ERROR_NOT_CURRENTLY_AVAILABLE:
		return GST_RESOURCE_ERROR_BUSY;
	case DXS_E_OUTOFMEMORY:
		return GST_RESOURCE_ERROR_NO_SPACE_LEFT;
	case DXS_E_INVALIDARG:
	case DXS_E_NOINTERFACE:
		return GST_RESOURCE_ERROR_SETTINGS;
	default:
		return is_source ? GST_RESOURCE_ERROR_READ : GST_RESOURCE_ERROR_WRITE;
	}
}

GstFlowReturn post_error(void *element, dxs_result result)
{
	const bool is_source = GST_OBJECT_FLAG_IS_SET(element, GST_ELEMENT_FLAG_SOURCE);
	const bool is_format = result == DXS_ERROR_UNSUPPORTED;

	gst_element_message_full(
		element, GST_MESSAGE_ERROR, is_format ? GST_STREAM_ERROR : GST_RESOURCE_ERROR,
		is_format ? GST_STREAM_ERROR_FORMAT : resource_error(is_source, result),
		g_utf8_make_valid(dxs_last_error(), -1), g_strdup(dxs_result_name(result)),
		__FILE__, GST_FUNCTION, __LINE__);
	return GST_FLOW_ERROR;
}

char *require_name(void *element, char *const *property)
{
	GST_OBJECT_LOCK(element);
	char *name = g_strdup(*property);
	GST_OBJECT_UNLOCK(element);

	if (!name)
		post_error(element, dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG,
					       "the share-name property is not set"));
	return name;
}

void add_pad_template(GstElementClass *element_class, const char *name, GstPadDirection direction,
		      GstCaps *caps)
{
	gst_element_class_add_pad_template(
		element_class, gst_pad_template_new(name, direction, GST_PAD_ALWAYS, caps));
	gst_caps_unref(caps);
}

static gboolean register_elements(GstPlugin *plugin)
{
	GST_DEBUG_CATEGORY_INIT(dxshare_debug, "dxshare", 0, "libdxshare swap chains");
	return GST_ELEMENT_REGISTER(dxsharesrc, plugin) &&
	       GST_ELEMENT_REGISTER(dxsharesink, plugin);
}

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, dxshare,
		  "Shares video with other processes through libdxshare's swap chains",
		  register_elements, PACKAGE_VERSION, "MIT/X11", PACKAGE_NAME, PACKAGE_NAME)
