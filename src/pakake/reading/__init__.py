"""Read the user's files, however they were saved, into typed records."""
