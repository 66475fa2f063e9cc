"""Results drawn as HTML pages that need no network."""
