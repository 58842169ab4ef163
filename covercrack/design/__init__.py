"""Questions in an engineer's terms: classes, service life, design searches and laboratory tests."""
