libdxshare_core_la_SOURCES += \
	naming/access.c naming/access.h \
	naming/claim.c naming/claim.h \
	naming/entry.c naming/entry.h \
	naming/identity.c naming/identity.h \
	naming/lookup.c naming/lookup.h \
	naming/message.c naming/message.h \
	naming/monitor.c naming/monitor.h \
	naming/publication.c naming/publication.h \
	naming/reply.c naming/reply.h \
	naming/share.c naming/share.h \
	naming/table.c naming/table.h
