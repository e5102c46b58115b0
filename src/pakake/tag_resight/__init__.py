"""The tag-resight model family (MacKenzie 2008, 2012). See docs/methods/model.md."""
