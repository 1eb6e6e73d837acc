# The plugin for GStreamer.
