/* SPDX-License-Identifier: MIT */
#include "lib/sharing/security.h"
#include "lib/arguments.h"
#include "naming/identity.h"

dxs_result security_read(const struct dxs_security_attributes *attributes, uint32_t limit,
			 dxs_result invalid, struct access_list *access, bool *inherit)
{
	struct dxs_security_attributes ours;

	access_list_init(access, limit);
	*inherit = false;
	if (SIZED_READ(dxs_security_attributes, &ours, attributes) != DXS_OK)
		return invalid;
	if (ours.reserved || (!ours.grants && ours.grant_count))
		return fail(invalid, "the security attributes count grants but have none, or set "
				     "the reserved member");
	if (ours.grant_count > DXS_MAX_GRANTS)
		return fail(invalid, "a security descriptor holds %u grants at most",
			    DXS_MAX_GRANTS);
	*inherit = ours.inherit;
	if (!ours.grants)
		return DXS_OK;

	*access = (struct access_list){
		identity_user_namespace(), limit, ours.grant_count, { { 0 } }
	};
	for (uint32_t i = 0; i < ours.grant_count; i++) {
		const struct dxs_grant *grant = &ours.grants[i];

		if (grant->trustee < DXS_TRUSTEE_OWNER || grant->trustee > DXS_TRUSTEE_EVERYONE)
			return fail(invalid, "grant %u has the unknown trustee %u", i,
				    grant->trustee);
		access->grants[i] = (struct access_grant){ grant->trustee, grant->id, 0 };
		TRY(rights_from_mask(grant->access, invalid, &access->grants[i].rights));
	}
	return DXS_OK;
}
