libdxshare_core_la_SOURCES += \
	naming/access.c naming/access.h \
	naming/claim.c naming/claim.h \
	naming/entry.c naming/entry.h \
	naming/identity.c naming/identity.h \
	naming/listener.c naming/listener.h \
	naming/lookup.c naming/lookup.h \
	naming/mark.c naming/mark.h \
	naming/message.c naming/message.h \
	naming/monitor.c naming/monitor.h \
	naming/notifier.c naming/notifier.h \
	naming/publication.c naming/publication.h \
	naming/reply.c naming/reply.h \
	naming/restorer.c naming/restorer.h \
	naming/share.c naming/share.h \
	naming/table.c naming/table.h
