"""front.html: a page on which to see a front and choose from it."""
