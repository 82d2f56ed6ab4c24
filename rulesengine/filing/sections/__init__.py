"""What each part of a document says."""
